"""Each kind of evidence lowers the score of the generated speech that shows it, and no other."""

import copy
import warnings

import numpy as np
import pytest

from support import MODEL, speak
from sylspot._acoustic.calibration import Calibration
from sylspot._compiler.advice import warn_of_unheard
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.thresholds import plan_entries
from sylspot._compiler.tuning import Tuning
from sylspot._keywords.parse import number_lines, parse_keywords
from sylspot_export.calibration.replay import Replay

STORED = MODEL.metadata["calibrations"]["en"]
LATER = ("unsure", "haste", "lead_in", "run_on", "surplus")


def _model(evidence=(), near_miss=None):
    """The shipped one as an earlier release stored it, but for these weights."""
    earlier, near_misses = (
        {name: weight for name, weight in STORED[part].items() if name not in LATER}
        for part in ("evidence", "near_misses")
    )
    if near_miss:
        near_misses = dict.fromkeys(near_misses, 0) | near_miss
    stored = {**STORED, "evidence": earlier | dict(evidence), "near_misses": near_misses}
    model = copy.copy(MODEL)
    model.calibrations = {"en": Calibration(stored)}
    return model


def _planned(model, text, threshold):
    keywords = parse_keywords(number_lines([text]), None)
    return keywords, plan_entries(keywords, model, Tuning(), 1, threshold)


def _hits(model, text, heard, threshold=5):
    return Replay(CompiledList(_planned(model, text, threshold)[1], model, Tuning())).decode(heard)


def _evidence(name, heard):
    (plain,), (weighed,) = (_hits(m, "computer", heard) for m in (_model(), _model({name: -2})))
    return (plain.score - weighed.score) / 2


def _with_rival(heard, unit, rival):
    """The network finds the two equally likely."""
    logits, own = heard.logits.copy(), MODEL.outputs[unit]
    logits[:, MODEL.outputs[rival]] = logits[:, own]
    return heard._replace(logits=logits)


def test_a_unit_with_an_equal_rival_loses_nothing_but_is_unsure():
    sure = speak(20, "computer", 20)
    torn = _with_rival(sure, "en:P", "en:B")
    assert _hits(_model(), "computer", torn) == _hits(_model(), "computer", sure)
    assert _evidence("unsure", sure) == 0
    assert _evidence("unsure", torn) == pytest.approx(np.log(2), abs=0.04)


def test_only_fast_speech_is_hasty():
    assert _evidence("haste", speak(20, ("computer", 6), 20)) == 0
    assert _evidence("haste", speak(20, ("computer", 0), 20)) > 0.5


def test_speech_counts_on_the_side_where_it_is():
    before, after = speak(20, ("my", 0), "computer", 20), speak(20, ("computer", 0), "is", 20)
    assert _evidence("lead_in", before) > 0.3 and _evidence("lead_in", after) == 0
    assert _evidence("run_on", before) == 0


def test_a_keyword_that_ends_inside_a_syllable_runs_on():
    heard = speak(20, "computers", 20)
    (plain,), (weighed,) = (
        _hits(model, "computer", heard, 15) for model in (_model(), _model({"run_on": -0.5}))
    )
    assert plain.score - weighed.score == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize(
    ("said", "fires"),
    [("open the garage door", False), ("open the garage deer", True)],
    ids=["a word too many", "a wrong sound"],
)
def test_surplus_counts_the_units_that_a_part_cannot_explain(said, fires):
    heard = speak(20, (said, 0), 20)
    keyword = "open the garage door" if fires else "open garage door"
    lenient, strict = (_model(near_miss={"bias": -3, "surplus": weight}) for weight in (0, 2))
    assert _hits(lenient, keyword, heard, -20)
    assert bool(_hits(strict, keyword, heard, -20)) == fires


def test_the_warning_of_a_short_keyword_allows_for_its_neighbours():
    threshold = _planned(_model(), "computer", 0)[1][0].perfect - 2.5
    with warnings.catch_warnings(action="error"):
        warn_of_unheard(*_planned(_model(), "computer", threshold), _model(), Tuning())
    model = _model({"lead_in": -2, "run_on": -1})
    with pytest.warns(UserWarning, match="Say it alone"):
        warn_of_unheard(*_planned(model, "computer", threshold), model, Tuning())
