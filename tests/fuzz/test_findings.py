"""Files whose checksums are right and whose contents are not, one for each kind of fault."""

import json
import math
from functools import reduce
from operator import getitem

import numpy as np
import pytest

from fuzz.list_target import join_list, split_list
from fuzz.lm_target import small_language_model
from fuzz.model_target import calibrated_metadata, with_metadata
from fuzz.mutations import join_checked, split_checked
from support import MODEL, RELEASED_MODEL, SAMPLE, compile_list
from sylspot import Recognizer, Spotter, SylspotError
from sylspot._acoustic.familiarity import pack
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import hear
from sylspot._audio.files import read_audio
from sylspot._compiler.list_file import ListOptions
from sylspot._core import lib
from sylspot._keywords.parse import number_lines
from sylspot._spotting.engine import SpottingEngine
from sylspot_export.calibration.replay import Replay

ABSENT = object()
ENGLISH = ("calibrations", "en")


def changed(stored, *keys_and_value):
    *keys, last, value = keys_and_value
    parent = reduce(getitem, keys, stored)
    if value is ABSENT:
        del parent[last]
    else:
        parent[last] = value(parent[last]) if callable(value) else value
    return stored


def cases(**changes):
    return pytest.mark.parametrize("change", changes.values(), ids=changes)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "odd"


@cases(
    name_twice=("outputs", lambda names: [*["spare"] * 9, *names]),
    name_is_a_number=("outputs", lambda names: [*names, 7]),
    blank_at_the_end=("outputs", lambda names: [*(n for n in names if n != "en:-"), "en:-"]),
    tones_at_the_end=("outputs", lambda names: [*names[1:], "tone:1"]),
    unit_unnamed=("outputs", -1, ABSENT),
    prior_absent=("priors", "en:L", ABSENT),
    prior_is_zero=("priors", "en:L", 0),
    prior_is_negative=("priors", "zh:n i 3", -1),
    prior_is_no_share=("priors", "en:L", 999),
    prior_is_nan=("priors", "en:L", math.nan),
    prior_fits_no_float=("priors", "en:L", 10**400),
    curve_is_text=("false_alarm_curves", "en", 1, "steep"),
    curve_is_short=("false_alarm_curves", "en", [1]),
    curve_is_nan=("false_alarm_curves", "en", 0, math.nan),
    duration_is_long=("durations", "zh:0 a", [1, 2, 3]),
    command_weights_too_few=("commands", {"en": {"sharpness": 1, "weights": [1]}}),
    command_weight_is_nan=("commands", {"en": {"sharpness": 1, "weights": [math.nan] * 12}}),
    command_sharpness_is_negative=("commands", {"en": {"sharpness": -1, "weights": [1] * 12}}),
    commands_are_a_list=("commands", [1]),
    score_terms_missing=(*ENGLISH, "perfect", [1]),
    evidence_overflows=(*ENGLISH, "evidence", "loss", 1e30),
    margin_overflows=(*ENGLISH, "foreign", "zh", 1e4),
    rate_part_absent=(*ENGLISH, "rate", "offset", ABSENT),
    rate_of_few_traits=(*ENGLISH, "rate", "from_traits", 0, ABSENT),
    rate_of_few_levels=(*ENGLISH, "rate", "from_threshold", 0, ABSENT),
    rate_of_few_units=(*ENGLISH, "rate", "units", 0, ABSENT),
    counts_too_few=(*ENGLISH, "ngrams", "log_counts", pack(np.ones(2, "u1"))),
    no_tokens=(*ENGLISH, "ngrams", "tokens", []),
    strength_is_zero=(*ENGLISH, "ngrams", "strengths", [0]),
)
def test_a_model_with_odd_metadata_is_refused(path, change):
    path.write_bytes(with_metadata(changed(calibrated_metadata(), *change)))
    with pytest.raises(SylspotError, match="odd: the model is damaged"):
        Model(path)


def test_a_model_cannot_unpack_to_any_size(path):
    metadata, zeros = calibrated_metadata(), np.zeros(3 << 20, "<i8")
    arrays = {"key_steps": pack(zeros), "log_counts": pack(zeros.astype("u1"))}
    metadata["calibrations"]["en"]["ngrams"] |= arrays
    path.write_bytes(with_metadata(metadata))
    with pytest.raises(SylspotError, match="odd: the model is damaged"):
        Model(path)


def test_metadata_nested_without_end_is_refused(path):
    header, layers, _ = split_checked(RELEASED_MODEL.read_bytes(), lib.SYL_HEADER_BYTES)
    path.write_bytes(join_checked(header, layers, b"[" * 100_000))
    with pytest.raises(SylspotError, match="odd: the model is damaged"):
        Model(path)


def test_a_model_with_a_language_of_a_later_release_still_spots(path):
    metadata = calibrated_metadata()
    path.write_bytes(with_metadata(metadata))
    expected = Spotter(["hello computer"], model=path).spot(SAMPLE, top=1)
    metadata["outputs"] += ["fr:-", "fr:a"]
    for table in (metadata["false_alarm_curves"], metadata["calibrations"]):
        table["fr"] = table["en"]
    path.write_bytes(with_metadata(metadata))
    assert Spotter(["hello computer"], model=path).spot(SAMPLE, top=1) == expected != []


def test_a_ranking_holds_however_low_a_model_scores():
    """A ranking with a place to spare has no bar, so it loses nothing."""
    compiled = compile_list(["purple monkey dishwasher", "seventy bananas", "remarkable voyage"])
    heard = hear(MODEL, read_audio(SAMPLE))
    for weight in (-300, -600, -1000):
        compiled.table.languages.weights[0] = weight
        assert Replay(compiled, 3).decode(heard) == Replay(compiled, 4).decode(heard)


def _search(*lines):
    return SpottingEngine(number_lines(lines), ListOptions(), MODEL, warn=False)


def _rewrite_list(path, *changes):
    text, tables = split_list(path.read_bytes())
    stored = reduce(lambda stored, change: changed(stored, *change), changes, json.loads(text))
    path.write_bytes(join_list(json.dumps(stored).encode(), tables))


@cases(
    no_keywords=("keywords", []),
    threshold_is_nan=("keywords", 0, 2, math.nan),
    threshold_fits_no_float=("keywords", 0, 2, 10**400),
    rate_fits_no_float=("options", "false_alarms_per_hour", 10**400),
    rate_is_zero=("options", "false_alarms_per_hour", 0),
    common_threshold_fits_no_float=("options", "threshold", 10**400),
    no_such_language=("options", "lang", "tone"),
    no_initial=("syllables", 0, 1, []),
    endless_syllable=("syllables", 0, 2, ["a"] * 400),
    tone_is_a_float=("syllables", 0, 3, [1.0]),
    tone_is_true=("syllables", 0, 3, [True]),
    tone_twice=("syllables", 0, 3, [5, 5]),
)
def test_a_list_that_cannot_be_compiled_again_is_refused(path, change):
    _search("kong1 tiao2").save(path)
    _rewrite_list(path, ("tables", "layout", "an earlier one"), change)
    with pytest.raises(SylspotError, match="odd: the list is damaged"):
        Spotter(path)


def test_an_endless_syllable_cannot_be_typed_either():
    with pytest.raises(SylspotError, match="keyword 1: a syllable of over 30 sounds"):
        Spotter(["ba" + "lngng" * 40])


def test_a_count_of_nodes_that_fits_no_integer_is_refused(path):
    _search("kong1 tiao2").save(path)
    _rewrite_list(path, ("tables", "nodes", 1 << 64))
    with pytest.raises(SylspotError, match="odd: the list is damaged"):
        Spotter(path)


@pytest.mark.parametrize("deletion", [-3 * lib.SYL_NAT, 32767])
def test_a_missing_syllable_cannot_be_a_gain(path, deletion):
    search = _search("kong1 tiao2")
    search.compiled.nodes["deletion"] = deletion
    search.save(path)
    with pytest.raises(SylspotError, match="odd: the list is damaged"):
        Spotter(path)


def test_a_list_that_claims_a_model_without_its_language_is_refused(path):
    _search("노래 틀어줘").save(path)
    _rewrite_list(path, ("model", "checksum", Model(RELEASED_MODEL).view.checksum))
    with pytest.raises(SylspotError, match="odd: the list was compiled for another model"):
        Spotter(path, model=RELEASED_MODEL)


def test_a_language_model_of_an_unknown_language_is_refused(path):
    *parts, metadata = split_checked(small_language_model("en", 2), lib.SYL_LM_HEADER_BYTES)
    path.write_bytes(join_checked(*parts, metadata.replace(b'"en', b'"fr')))
    with pytest.raises(SylspotError, match='odd: its language "fr" is unknown. Upgrade'):
        Recognizer(lm=path)
