"""The ways to say each value of a list or a range."""

import json
from collections.abc import Callable, Iterator
from itertools import groupby

from hassil.expression import ListReference
from hassil.util import is_template, normalize_text, remove_punctuation

from sylspot._errors import SylspotError
from sylspot._grammar.definitions import Block, ListValue, Range, SlotList
from sylspot._grammar.graph import UNDECIDED, Graph, State, TooLarge, reachable
from sylspot._grammar.limits import MAX_NUMBERS, MAX_WORDINGS, MAX_WORDS
from sylspot._grammar.pieces import Choice, Piece, PieceBuilder, Wording, Wordings
from sylspot._grammar.subsets import Subsets
from sylspot._grammar.syntax import Names, parse
from sylspot._grammar.words import bare
from sylspot._lang.numerals import cardinal

_LONGEST_VALUE = 200  # characters
_SHARED_NUMBERS = 1000  # ranges that overlap share their numbers in parts of this many


def _other_ways(text: str, language: str) -> list[str]:
    """Those that reading the digits does not give."""
    whole, _, fraction = text.partition(".")
    if text.startswith("-"):
        below = {"en": "negative ", "zh": "零下"}.get(language)
        return [below + text[1:]] if below else []
    if language == "en" and fraction == "5":
        return ["half", "a half"] if whole == "0" else [f"{whole} and a half"]
    if fraction or not (language == "zh" or whole.startswith("1")):
        return []
    said = cardinal(int(whole), language)
    if language == "en" and said.startswith("one "):
        return [f"a {said[4:]}".replace("hundred ", "hundred and "), said[4:]][
            : 1 + (text == "100")
        ]
    if language == "zh":
        if text == "2":
            return ["两"]
        return [said.replace("两", "二")] if "两" in said else []
    return []


def _numbers(numbers: Range, has_end: bool, language: str) -> Iterator[Wording]:
    for whole in range(numbers.first, numbers.last + 1, numbers.step):
        # Home Assistant would let the last one have fractions too, which is past its end.
        for part in range(1 if has_end and whole == numbers.last else numbers.parts):
            number = round(whole + part / numbers.parts, 1) if part else whole
            value = round(number * numbers.multiplier, 9)
            value = int(value) if value == int(value) else value
            digits = text = str(number)
            if not numbers.in_digits and digits.isdecimal():
                text = cardinal(whole, language)
            yield Wording(text, (digits, *_other_ways(digits, language)), str(value))


def _transcript(value: str) -> str:
    """In lower case, and without the punctuation that Home Assistant does without."""
    plain = remove_punctuation(normalize_text(value)).strip()
    return (value if "  " in plain else plain).lower()


def _texts(state: State[Piece], start: str = "") -> Iterator[str]:
    if state.ending:
        yield start
    for piece, to in state.arcs.items():
        yield from _texts(to, start + str(piece))


class SlotLists:
    """`can_say` takes a text and its origin. `leave_out` takes a cause and an origin."""

    def __init__(
        self,
        language: str,
        can_say: Callable[[str, str], bool],
        leave_out: Callable[[str, str], None],
    ) -> None:
        self._language, self._can_say, self._leave_out = language, can_say, leave_out
        self._graph = Graph[Piece](3 * MAX_WORDS)
        self._subsets: dict[int, Subsets] = {}
        self._ranges: dict[tuple[Range, bool, bool], Wordings] = {}
        self._count = 0

    def parts(self, found: SlotList, names: Names, block: Block, is_name: bool) -> list[Wordings]:
        """The values whose context suits the block. Equal parts are one object."""
        if found.numbers:
            return self._range(found.numbers, found.origin)
        if id(found) not in self._subsets:
            self._spend(len(found.values), found.origin)
            entries = [(w, v.context) for v in found.values for w in self._value(v, names)]
            self._subsets[id(found)] = Subsets(entries)
        return self._subsets[id(found)].suiting(block, is_name)

    def _spend(self, count: int, origin: str) -> None:
        self._count += count
        if self._count > MAX_WORDINGS:
            raise SylspotError(
                f"{origin}: the lists and ranges can be said in over {MAX_WORDINGS:,} ways. "
                "Give fewer values, or a larger step."
            )

    def _range(self, numbers: Range, origin: str) -> list[Wordings]:
        if numbers.first > numbers.last or numbers.step < 1:
            raise SylspotError(
                f"{origin}: the range is empty. Give its lower end first, and a step from 1."
            )
        if (numbers.last - numbers.first) // numbers.step * numbers.parts >= MAX_NUMBERS:
            raise SylspotError(
                f"{origin}: a range of over {MAX_NUMBERS:,} numbers. Give a larger step."
            )
        parts, span = list[Wordings](), _SHARED_NUMBERS * numbers.step
        wholes = range(numbers.first, numbers.last + 1, numbers.step)
        for _, group in groupby(wholes, lambda whole: max(whole, 0) // span):
            own = list(group)
            # Only a range with fractions differs at its end.
            has_end = numbers.parts > 1 and own[-1] == numbers.last
            part, is_later = numbers._replace(first=own[0], last=own[-1]), bool(parts)
            if (key := (part, has_end, is_later)) not in self._ranges:
                self._spend(len(own) * numbers.parts, origin)
                wordings = tuple(_numbers(part, has_end, self._language))
                self._ranges[key] = Wordings(wordings, is_range=True, is_later_part=is_later)
            parts.append(self._ranges[key])
        return parts

    def _value(self, value: ListValue, names: Names) -> list[Wording]:
        text, origin = value.said
        texts = self._expand(value, names) if is_template(text) and not value.reading else [text]
        name = json.dumps(text) if len(texts) == 1 else None  # such as "Lamp (left)"
        wordings = []
        for written in dict.fromkeys(" ".join(each.split()) for each in texts):
            said = value.reading or written
            if max(len(said), len(written)) > _LONGEST_VALUE:
                raise SylspotError(f"{origin}: over {_LONGEST_VALUE} characters. Make it shorter.")
            if any(map(bare, said.split())) and self._can_say(said, origin):
                out = value.out or name or json.dumps(written)
                wordings.append(Wording(_transcript(written), (said,), out))
        return wordings

    def _expand(self, value: ListValue, names: Names) -> list[str]:
        def refuse(inner: ListReference) -> list[Choice]:
            cause = (
                f"{{{inner.list_name}}} within a list's value cannot be heard. Move it to a rule"
            )
            self._leave_out(cause, value.said.origin)
            return []

        expression = parse(value.said)
        names.survey(expression, value.said.origin)
        end = self._graph.state({}, UNDECIDED)
        try:
            start = PieceBuilder(self._graph, names, refuse).before(expression, end)
        except TooLarge as error:
            raise SylspotError(f"{value.said.origin}: {error}") from error
        counts: dict[State[Piece], int] = {}
        for state in reversed(reachable(start)):
            counts[state] = bool(state.ending) + sum(counts[to] for to in state.arcs.values())
        self._spend(counts[start] - 1, value.said.origin)
        return list(_texts(start))
