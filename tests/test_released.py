"""What users stored with a release opens in this one, and gives what it gave then."""

import math
from pathlib import Path

import pytest

from support import SAMPLE, SAMPLE_KEYWORDS
from sylspot import Hit, Spotter
from sylspot._keywords import number_lines, parse_keywords
from sylspot._model import Model
from sylspot._thresholds import plan_entries
from sylspot._tuning import Tuning

# Small random weights with no calibration, written by commit 81a4f85, which gave these results.
UNCALIBRATED = Path(__file__).parent / "released" / "version-1.model"


def test_a_model_with_no_calibration_scores_as_it_did():
    assert Spotter(SAMPLE_KEYWORDS, model=UNCALIBRATED, threshold=-99).spot(SAMPLE, top=3) == [
        Hit("kitchen light", 6.24, 6.367, -29.69),
        Hit("打开空调", 0.88, 1.24, -40.94),
        Hit("hello computer", 1.32, 2.0, -49.38),
    ]


def test_and_takes_its_thresholds_from_its_curves():
    keywords = parse_keywords(number_lines(SAMPLE_KEYWORDS[1:]), None)
    entries = plan_entries(keywords, Model(UNCALIBRATED), Tuning(), 0.5)
    expected = [13.673 + 1.874 * math.log(4), 6.694 + 1.981 * math.log(4)]
    assert [entry.threshold for entry in entries] == pytest.approx(expected)
