"""What else could have been said: the words that a command must beat, and those that may come
between its own."""

from collections import Counter
from collections.abc import Iterator
from enum import IntEnum
from itertools import chain

from sylspot._core import lib
from sylspot._grammar.graph import State
from sylspot._grammar.pieces import Wording, Wordings
from sylspot._grammar.words import Word
from sylspot._lang import en
from sylspot._lang.en_parts import LIGHT_WORDS


class Kind(IntEnum):
    WORD = lib.SYL_WORD
    RIVAL = lib.SYL_RIVAL
    FILLER = lib.SYL_FILLER
    CONJUNCTION = lib.SYL_CONJUNCTION
    NEGATION = lib.SYL_NEGATION


_ASIDES = {
    "en": {
        Kind.FILLER: "um, uh, er, hmm",
        Kind.CONJUNCTION: "and, then",
        Kind.NEGATION: "no, not, don't, do not, never, never mind, cancel that",
    },
    "zh": {
        Kind.FILLER: "en, e, a, 那个",  # in pinyin, as they have no set tone
        Kind.CONJUNCTION: "然后, 并且, 接着, 再",
        Kind.NEGATION: "不, 别, 不要, 不用, 不对, 算了",
    },
    "ja": {
        Kind.FILLER: "エー, エート, アノ",
        Kind.CONJUNCTION: "ソシテ, ソレカラ",
        Kind.NEGATION: "ヤメテ, チガウ, ナイデ",
    },
    "ko": {
        Kind.FILLER: "어, 음",
        Kind.CONJUNCTION: "그리고",
        Kind.NEGATION: "아니, 하지 마, 됐어",
    },
}
_PAIRS = "on/off up/down in/out open/close open/shut start/stop 开/关 上/下 高/低 前/后 左/右"
_OPPOSITES = [tuple(pair.split("/")) for pair in _PAIRS.split()]
_PREFIXES = ("un", "in", "en")
_LONGEST_LIST = 30  # values; a longer list holds names, and not verbs or states
_FEWEST_NUMBERS, _MOST_NUMBERS = 100, 1000  # that a range must beat; more take time and memory


def _said(text: str) -> Wording:
    return Wording(text, (text,))


def asides(language: str) -> Iterator[tuple[Wording, Kind]]:
    for kind, texts in _ASIDES.get(language, {}).items():
        yield from ((_said(text), kind) for text in texts.split(", "))


def as_one_text(commands: list[str], language: str) -> str:
    conjunction = _ASIDES.get(language, _ASIDES["en"])[Kind.CONJUNCTION].split(", ")[0]
    return f" {conjunction} ".join(commands)


def first_words(start: State[Word]) -> set[Wordings]:
    """Those where an English command has its verb: first, or after "could you please"."""
    found, states = set[Wordings](), {start}
    waiting = [start]
    while waiting:
        for word, to in waiting.pop().arcs.items():
            own = word.wordings
            is_light = not word.slot if own.is_list else own.all[0].text in LIGHT_WORDS
            if not is_light:
                found.add(own)
            elif to not in states:
                states.add(to)
                waiting.append(to)
    return found


def has_prefix(wordings: Wordings) -> bool:
    """Whether "and" or "um" before one word could be taken for another of them."""
    few = wordings.all if len(wordings.all) <= _LONGEST_LIST else ()
    firsts = (wording.text.partition(" ")[0] for wording in few)
    return any(word.startswith(_PREFIXES) and en.look_up(word[2:]) for word in firsts)


def _other_forms(verb: str) -> list[str]:
    stems = (verb, verb.removesuffix("e"), verb + verb[-1])
    forms = [stem + ending for stem in stems for ending in ("ed", "ing")]
    return [form for form in (*forms, f"{verb}s", f"{verb}es") if en.look_up(form)]


def _opposites(text: str, is_verb: bool) -> Iterator[str]:
    for one, other in (way for pair in _OPPOSITES for way in (pair, pair[::-1])):
        if text == one or (not one.isascii() and one in text):
            yield text.replace(one, other, 1)
    if is_verb and en.look_up(opposite := text[2:] if text.startswith("un") else f"un{text}"):
        yield opposite


def _other_numbers(numbers: Wordings) -> list[str]:
    """A range's first part has them for all of it."""
    if not numbers.is_range or numbers.is_later_part:
        return []
    own = {wording.spoken[0] for wording in numbers.all}  # a text may be words, or have a sign
    highest = int(float(numbers.all[-1].spoken[0]))
    others = map(str, range(min(max(2 * highest, _FEWEST_NUMBERS), _MOST_NUMBERS) + 1))
    return [text for text in others if text not in own]


def whole_hundreds(wordings: Wordings) -> list[range]:
    """Those that are all rivals of a range. Each has a tree of its own, which ranges share."""
    counts = Counter(int(text) // 100 for text in _other_numbers(wordings))
    return [range(100 * at, 100 * at + 100) for at, count in counts.items() if count == 100]


def numbers_said(numbers: range) -> list[Wording]:
    return [_said(str(number)) for number in numbers]


def rivals(wordings: Wordings, is_verb: bool) -> list[Wording]:
    """What might be taken for one of them, and means something else, but for whole hundreds."""
    if wordings.is_range:
        shared = set(chain.from_iterable(whole_hundreds(wordings)))
        return [_said(text) for text in _other_numbers(wordings) if int(text) not in shared]
    texts: list[str] = []
    if len(wordings.all) <= _LONGEST_LIST:
        for wording in wordings.all:
            texts += _opposites(wording.text, is_verb)
            if is_verb:
                first, space, rest = wording.text.partition(" ")
                texts += [form + space + rest for form in _other_forms(first)]
    own = {wording.text for wording in wordings.all} if texts else set()
    return [_said(text) for text in dict.fromkeys(texts) if text not in own]
