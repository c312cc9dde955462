"""How each word of a grammar sounds, alone and beside the words that it can meet."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from unicodedata import normalize

from sylspot._acoustic.model import Model
from sylspot._errors import SylspotError
from sylspot._grammar.graph import State
from sylspot._grammar.long_numbers import LongNumbers
from sylspot._grammar.phones import Sounds, outputs_of, sounds_of
from sylspot._grammar.pieces import Wording, Wordings
from sylspot._grammar.words import Word
from sylspot._lang import zh
from sylspot._lang.en_parts import LIGHT_WORDS
from sylspot._lang.reading import read
from sylspot._lang.syllable import NoReader, NoReading, Reading, Role, in_role
from sylspot._lang.written import is_toned_pinyin

_SIGNS = {
    "en": {
        "%": ["percent"],
        "°": ["degrees", "degree"],
        "&": ["and"],
        "+": ["plus"],
        "°C": ["degrees celsius", "degrees"],
        "°F": ["degrees fahrenheit", "degrees"],
    },
    "zh": {"%": ["百分之"], "°": ["度"], "°C": ["度", "摄氏度"]},
    "ja": {"%": ["パーセント"], "°": ["ド"], "°C": ["ド"]},
    "ko": {"%": ["퍼센트", "프로"], "°": ["도"], "°C": ["도"]},
}
# Each has an opposite, or is a number. Reading marks such words in English.
_DECISIVE = frozenset("开关上下高低大小增减加前后左右多少锁解不别零一二两三四五六七八九十")
_EDGES = {"zh": 2, "ko": 1}  # characters of a neighbour that can change a word; elsewhere, all
_SHORT = 2  # a Mandarin piece of more characters settles its own reading
_NEIGHBOURS_OF_LIST = 12  # enough numbers for each sound that a counter can take
_MOST_MEETINGS = 40_000  # more take longer, and help only a huge grammar in Korean or Japanese
_LONGEST_WORD = 200  # characters
_ENDING = re.compile(r"[\w']")  # after a dash or a sign, a word changes nothing before it


def _with_roles(reading: Reading, text: str) -> Reading:
    if text.lower() in LIGHT_WORDS:
        return (in_role(reading[0], Role.WEAK), *reading[1:])
    if reading[0].language != "zh":
        return reading
    if text.isdecimal():
        return tuple(in_role(syllable, Role.DECISIVE) for syllable in reading)
    if len(reading) != len(text) or text.isascii():
        return reading
    pairs = zip(reading, zh.simplify(text), strict=True)
    return tuple(in_role(s, Role.DECISIVE) if letter in _DECISIVE else s for s, letter in pairs)


def _with_reduced(ways: list[Sounds], text: str) -> list[Sounds]:
    """People often say only the vowel of "the", which would count against the word before it."""
    if text.lower() != "the" or not ways or ways[0][0].output != "en:DH":
        return ways
    return [*ways, (ways[0][-1].in_role(Role.WEAK),)]


def _merged(ways: Iterable[Sounds]) -> list[Sounds]:
    """Those that differ only in their tones are one. Each starts a part."""
    found: dict[tuple[str, ...], Sounds] = {}
    for sounds in filter(None, ways):
        if sounds[0].role == Role.CONTINUES:
            sounds = (sounds[0].in_role(Role.STARTS), *sounds[1:])
        if (known := found.setdefault(outputs_of(sounds), sounds)) != sounds:
            pairs = zip(known, sounds, strict=True)
            found[outputs_of(sounds)] = tuple(a.with_tones_of(b) for a, b in pairs)
    return list(found.values())


class Speaker:
    def __init__(self, language: str, model: Model) -> None:
        if language not in model.curves:
            raise SylspotError(f"{model.path} was not trained on {language}. Use another model.")
        self.language, self._model = language, model
        self._alone: dict[str, list[Sounds]] = {}
        self._beside = defaultdict[str, list[Sounds]](list)
        self._numbers = LongNumbers(language, self._read)
        self._met: set[tuple[str, str, bool]] = set()

    def _read(self, text: str) -> list[Sounds]:
        if text not in self._alone:
            self._alone[text] = []
            language = "zh" if all(map(is_toned_pinyin, text.split())) else self.language
            for said in _SIGNS.get(self.language, {}).get(normalize("NFKC", text).upper(), [text]):
                self._alone[text] += [
                    sounds_of(_with_roles(reading, said))
                    for reading in read(said, language)
                    if all(syllable.language in self._model.curves for syllable in reading)
                ]
            self._alone[text] = _with_reduced(self._alone[text], text)
        return self._alone[text]

    def _read_if_possible(self, text: str) -> list[Sounds]:
        try:
            return self._read(text)
        except NoReader:
            raise
        except NoReading:
            return []

    def problem_with(self, text: str) -> str | None:
        """Raises NoReader if an extra is needed."""
        if len(text) <= _LONGEST_WORD and self._read_if_possible(text):
            return None
        return f'no reading for "{text:.40}". Write it as it is said'

    def of(self, wording: Wording) -> list[Sounds]:
        first, *others = wording.spoken
        stand_in = self._numbers.stand_in(first)
        beside = self._beside.get(stand_in, [])
        if self._numbers.takes(first):
            ways = self._numbers.ways(first, others)
            return ways + self._numbers.changed(ways, stand_in, beside) if beside else ways
        alone = (sounds for text in wording.spoken for sounds in self._read_if_possible(text))
        return _merged([*alone, *beside])

    def _cut(self, whole: Sounds, left: str, right: str) -> int:
        """Where the left one's sounds end. One of the two is most often unchanged."""
        outputs, befores = outputs_of(whole), self._read_if_possible(left)
        for before in befores:
            if outputs[: len(before)] == outputs_of(before) and len(before) < len(whole):
                return len(before)
        for after in self._read_if_possible(right):
            if outputs[-len(after) :] == outputs_of(after) and len(after) < len(whole):
                return len(whole) - len(after)
        return min(len(befores[0]) if befores else 1, len(whole) - 1)

    def _meet(self, left: str, right: str, changes_left: bool) -> None:
        if (left, right, changes_left) in self._met or len(self._met) >= _MOST_MEETINGS:
            return
        self._met.add((left, right, changes_left))
        for whole in self._read_if_possible(left + right)[:2]:
            cut = self._cut(whole, left.strip(), right.strip())
            if changes_left:
                self._beside[left].append(whole[:cut])
            else:
                self._beside[right].append(whole[cut:])

    def _can_change(self, own: Wordings, other: Wordings) -> bool:
        if self.language == "zh":
            return not own.is_list and not other.is_list and len(own.all[0].text) <= _SHORT
        if self.language == "ko":
            return not (own.is_list and other.is_list)
        return not own.is_list or (own.is_range and not other.is_list)

    def introduce(self, states: list[State[Word]]) -> None:
        """Learns what neighbours do to each other: the tiao of 调(高|低), a Korean consonant that
        moves on to a particle, a Japanese counter, the ending of {name}'s."""
        following = defaultdict[Wordings, dict[State[Word], None]](dict)
        for state in states:
            for word, to in state.arcs.items():
                following[word.wordings][to] = None
        edge = _EDGES.get(self.language, _LONGEST_WORD)
        for left, targets in following.items():
            texts = dict.fromkeys(self._numbers.stand_in(w.spoken[0]) for w in left.all)
            words = (word for to in targets for word in to.arcs)
            # English words that touch were joined already, unless a list comes first.
            if self.language == "en":
                words = (w for w in words if not w.spaced and _ENDING.match(w.wordings.all[0].text))
            for right in dict.fromkeys(word.wordings for word in words):
                if self._can_change(left, right):
                    for start in _some(w.spoken[0][:edge] for w in right.all):
                        for text in texts:
                            self._meet(text, start, changes_left=True)
                if self._can_change(right, left) and not right.is_range:
                    for end in _some(w.spoken[0][-edge:] for w in left.all):
                        for wording in right.all:
                            self._meet(end, wording.spoken[0], changes_left=False)


def _some(edges: Iterable[str]) -> list[str]:
    return list(islice(dict.fromkeys(edges), _NEIGHBOURS_OF_LIST))
