"""Warns of the keywords that clear speech would not make fire, or that seem misread."""

import math
import os
import warnings
from functools import cache

from sylspot._acoustic.model import Model
from sylspot._acoustic.numbered import NumberedReadings
from sylspot._compiler.thresholds import Entry, evidence_weights
from sylspot._compiler.tuning import Tuning
from sylspot._errors import SylspotWarning
from sylspot._keywords.parse import Keyword
from sylspot._lang.syllable import Syllable

_CLEAR_SPEECH_LOSS = 2.0  # of score, that even a well spoken keyword loses
# The usual evidence of such a keyword, when it is short.
_IN_A_SENTENCE = {"unsure": 1.5, "haste": 0.3, "lead_in": 0.3, "run_on": 0.4}
_SAID_ALONE = {"unsure": 1.5, "pauses": 2.0, "alone": 1.0}
_MOST_WARNINGS = 5  # of one kind, so that a long list does not bury the terminal
_CURE = "Lengthen it, allow more false alarms an hour, or lower the threshold."


def _warn(messages: list[str]) -> None:
    if len(messages) > _MOST_WARNINGS:
        messages[_MOST_WARNINGS:] = [
            f"and so for {len(messages) - _MOST_WARNINGS:,} more keywords."
        ]
    for text in messages:
        warnings.warn(text, SylspotWarning, stacklevel=6)


def clear_speech_offsets(weights: dict[str, float]) -> tuple[float, float]:
    """What a well spoken keyword scores over its perfect score: in a sentence, and alone."""
    inside, alone = (
        sum(weights[name] * value for name, value in evidence.items()) - _CLEAR_SPEECH_LOSS
        for evidence in (_IN_A_SENTENCE, _SAID_ALONE)
    )
    return inside, alone


def _out_of_reach(
    keywords: list[Keyword], entries: list[Entry], model: Model, tuning: Tuning
) -> tuple[list[str], list[str]]:
    """Those that cannot fire at all, and those that can only between two pauses."""
    offsets = {n: clear_speech_offsets(evidence_weights(model, n, tuning)) for n in model.curves}
    inside, alone = [-math.inf] * len(keywords), [-math.inf] * len(keywords)
    for entry in entries:
        (in_speech, by_itself), at = offsets[entry.language], entry.keyword
        inside[at] = max(inside[at], entry.perfect + in_speech - entry.threshold)
        alone[at] = max(alone[at], entry.perfect + by_itself - entry.threshold)
    never, sometimes = [], []
    for keyword, in_speech, by_itself in zip(keywords, inside, alone, strict=True):
        if min(in_speech, by_itself) >= 0:
            continue
        start = f'{keyword.origin}: "{keyword.text}" is too short or common'
        if by_itself < 0:
            never.append(f"{start} for its threshold. {_CURE}")
        else:
            sometimes.append(f"{start} to be caught inside a sentence. Say it alone. {_CURE}")
    return never, sometimes


def _twins(keywords: list[Keyword], entries: list[Entry]) -> list[str]:
    sounds: dict[object, int] = {}

    def sound(syllable: Syllable) -> int:
        return sounds.setdefault((syllable.language, syllable.units, syllable.tones), len(sounds))

    texts = NumberedReadings([entry.reading for entry in entries]).texts(sound)
    first_with: dict[str, Entry] = {}
    distinct, twins = set(), {}
    for entry, text in zip(entries, texts, strict=True):
        first = first_with.setdefault(text, entry)
        if first.keyword == entry.keyword or entry.threshold < first.threshold:
            distinct.add(entry.keyword)
        else:
            twins[entry.keyword] = keywords[first.keyword].text
    return [
        f'{keywords[index].origin}: "{keywords[index].text}" sounds the same as "{twin}", '
        "which will be reported for both. Remove one, or give it another reading."
        for index, twin in twins.items()
        if index not in distinct
    ]


def warn_of_unheard(
    keywords: list[Keyword], entries: list[Entry], model: Model, tuning: Tuning
) -> None:
    never, sometimes = _out_of_reach(keywords, entries, model, tuning)
    for messages in (never, sometimes, _twins(keywords, entries)):
        _warn(messages)


@cache
def _is_only_japanese(character: str) -> bool:
    known = [bool(character.encode(name, "ignore")) for name in ("shift_jis", "gb2312", "big5")]
    return character.isalpha() and known == [True, False, False]


def warn_of_kanji(keywords: list[Keyword]) -> None:
    _warn(
        [
            f'{keyword.origin}: "{keyword.text}" looks Japanese, but is read as Mandarin. '
            "Give --lang ja or --lang zh, or a reading in kana."
            for keyword in keywords
            if keyword.readings[0][0].language == "zh" and any(map(_is_only_japanese, keyword.text))
        ]
    )


def warn_of_file_names(keywords: list[Keyword]) -> None:
    _warn(
        [
            f'{keyword.origin}: "{keyword.text}" is taken as words, though a file has that name. '
            "Give a list's file with --keywords, or as a pathlib.Path."
            for keyword in keywords
            if "." in keyword.text and os.path.isfile(keyword.text)  # noqa: PTH113 (never raises)
        ]
    )
