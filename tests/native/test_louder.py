"""A keyword that stands out from the speech around it scores as if it were said alone."""

import copy

import pytest

from support import MODEL, entries_of, speak
from sylspot._acoustic.calibration import Calibration
from sylspot._compiler.compiled_list import CompiledList
from sylspot._compiler.tuning import Tuning
from sylspot_export.calibration.replay import Replay

WEIGHT = 4.0
TALK, KEYWORD = "so we went along the road", "computer"
STORED = MODEL.metadata["calibrations"]["en"]
EARLIER = {name: weight for name, weight in STORED["evidence"].items() if name != "louder"}


def _score(heard, evidence):
    model = copy.copy(MODEL)
    model.calibrations = {"en": Calibration({**STORED, "evidence": evidence})}
    (match,) = Replay(CompiledList(entries_of([KEYWORD], 10), model, Tuning())).decode(heard)
    return match.score


def _bonus(heard):
    return _score(heard, {**EARLIER, "louder": WEIGHT}) - _score(heard, EARLIER)


def _amid_talk(before_db, after_db):
    heard = speak(TALK, KEYWORD, TALK, dips=(76,))
    start, end = (
        len(speak(*parts).logits) - len(speak().logits) for parts in ([TALK], [TALK, KEYWORD])
    )
    heard.features["energy_db"][:start] -= before_db
    heard.features["energy_db"][end:] -= after_db
    return heard


@pytest.mark.parametrize(
    ("before_db", "after_db", "share"),
    [
        (0, 0, 0),
        (2, 2, 0),
        (6, 6, 0.5),
        (10, 10, 1),
        (12, 12, 1),
        (12, 6, 0.5),
        (0, 12, 0),
        (12, 0, 0),
    ],
)
def test_the_bonus_follows_the_louder_side(before_db, after_db, share):
    assert _bonus(_amid_talk(before_db, after_db)) == pytest.approx(share * WEIGHT, abs=0.07)


def test_a_keyword_between_pauses_has_its_bonus_once():
    assert _bonus(speak(20, KEYWORD, 20)) == 0
