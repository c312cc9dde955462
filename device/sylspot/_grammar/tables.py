"""A graph of words as the core takes it. native/commands/command_grammar.h describes the tables."""

import json
import zlib
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import asdict
from functools import cache
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from sylspot._acoustic.model import Model
from sylspot._acoustic.structs import record
from sylspot._core import ffi, lib
from sylspot._errors import SylspotError
from sylspot._grammar.graph import Ending, State
from sylspot._grammar.phones import Sounds
from sylspot._grammar.pieces import Wording, Wordings
from sylspot._grammar.rivals import (
    Kind,
    asides,
    first_words,
    has_prefix,
    numbers_said,
    rivals,
    whole_hundreds,
)
from sylspot._grammar.sounds import Speaker
from sylspot._grammar.trees import Trees
from sylspot._grammar.tuning import CommandTuning
from sylspot._grammar.words import Word
from sylspot._lang.en_parts import WEAK_WORDS
from sylspot._lang.inventory import BLANK, span

_MOST_PARTS = 2000  # in one command, so that 16 bits number the search's records
_LARGEST_FLOAT = 3e38

Key = TypeVar("Key", bound=Hashable)


def _number(places: dict[Key, int], key: Key) -> int:
    return places.setdefault(key, len(places))


class _Layout:
    def __init__(self, states: list[State[Word]], speaker: Speaker, words_matter: bool) -> None:
        self._words_matter = words_matter
        self.letters = bytearray(1)
        self._texts = {"": 0}
        self._values: dict[str, int] = {"null": 0}
        self.languages = {speaker.language: 0}
        used = dict.fromkeys(word.wordings for state in states for word in state.arcs)
        rival_hundreds = {wordings: whole_hundreds(wordings) for wordings in used}
        sources: dict[Wordings | range, None] = dict.fromkeys(chain(used, *rival_hundreds.values()))
        self._roots = {source: at for at, source in enumerate(sources, 1)}
        self._roots_of = {
            wordings: [self._roots[wordings], *(self._roots[each] for each in hundreds)]
            for wordings, hundreds in rival_hundreds.items()
        }
        self.rows = defaultdict[str, Any](list)
        self._asides_root = len(self._roots) + 1
        trees = self._trees(speaker, first_words(states[0]) if speaker.language == "en" else set())
        outputs = [phone.output for phone in trees.phones]
        for output in outputs:
            _number(self.languages, output.partition(":")[0])
        blanks = [f"{name}:{BLANK}" for name in self.languages]
        self.phones = {name: at for at, name in enumerate(dict.fromkeys(blanks + outputs))}
        self.rows["nodes"], self.rows["wordings"] = trees.rows(self.phones)
        parts = trees.most_parts()
        self.aside_parts = parts[self._asides_root]
        self._sizes = {  # the most parts, and bytes of text
            wordings: (
                max(parts[root] for root in roots),
                max(len(w.text.encode(errors="replace")) for w in wordings.all),
            )
            for wordings, roots in self._roots_of.items()
        }
        endings = sorted({state.ending for state in states if state.ending})
        self._lay_states(states, {ending: at for at, ending in enumerate(endings)})
        self._lay_endings(endings)
        self.rows["values"] = [self._value_row(json.loads(value)) for value in self._values]

    def _text(self, text: str) -> int:
        if text not in self._texts:
            self._texts[text] = len(self.letters)
            self.letters += text.replace("\0", "").encode(errors="replace") + b"\0"
        return self._texts[text]

    def _value(self, value: str | None) -> int:
        return _number(self._values, json.dumps(json.loads(value or "null")))

    def _value_row(self, value: Any) -> tuple[int, float, bool]:
        if isinstance(value, str):
            return self._text(value), 0, True
        is_number = isinstance(value, int | float) and abs(value) < _LARGEST_FLOAT
        return self._text(json.dumps(value, ensure_ascii=False)), value if is_number else 0, False

    def _trees(self, speaker: Speaker, verbs: set[Wordings]) -> Trees:
        @cache  # a value stands in a tree for each context that takes it
        def row_and_sounds(wording: Wording, kind: Kind) -> tuple[tuple[int, ...], list[Sounds]]:
            return (self._text(wording.text), self._value(wording.value), kind), speaker.of(wording)

        trees = Trees(self._asides_root)

        def add(root: int, wording: Wording, kind: Kind) -> None:
            row, ways = row_and_sounds(wording, kind)
            for sounds in ways:
                trees.add(root, sounds, row)

        for source, root in self._roots.items():
            if isinstance(source, range):
                others = numbers_said(source)
            else:
                others = rivals(source, source in verbs)
                for wording in source.all:
                    add(root, wording, Kind.WORD)
            for wording in others:
                add(root, wording, Kind.RIVAL)
        for wording, kind in asides(speaker.language):
            add(self._asides_root, wording, kind)
        return trees

    def _lay_states(self, states: list[State[Word]], endings: dict[Ending, int]) -> None:
        places = {state: at for at, state in enumerate(states)}
        rows, arcs = self.rows["states"], self.rows["arcs"]
        arcs.append((0, self._asides_root, 0, False, False))
        going_on, prefixed = self._going_on(states), set(filter(has_prefix, self._roots_of))
        for state in states:
            ending = endings[state.ending] if state.ending else -1
            is_prefixed = any(word.wordings in prefixed for word in state.arcs)
            rows.append((len(arcs), ending, state in going_on, is_prefixed))
            # Of two ways to write the same sounds, the first is kept: "5 minute", not "5-minute".
            for word, to in sorted(state.arcs.items(), key=lambda arc: not arc[0].spaced):
                slot = self._text(word.slot or "")
                for root in self._roots_of[word.wordings]:
                    arcs.append((places[to], root, slot, word.spaced, self._matters(word)))
        rows.append((len(arcs), -1, False, False))

    def _going_on(self, states: list[State[Word]]) -> set[State[Word]]:
        """Those after which more words could give another meaning."""
        found = set[State[Word]]()
        endings: dict[State[Word], Ending | None] = {}  # the one that a state leads to
        for state in reversed(states):
            later = {endings[to] for to in state.arcs.values()} | {state.ending} - {None}
            endings[state] = next(iter(later))
            changes = (self._matters(word) or to in found for word, to in state.arcs.items())
            if len(later) > 1 or any(changes):
                found.add(state)
        return found

    def _matters(self, word: Word) -> bool:
        if word.wordings.is_list:
            return bool(word.slot)
        return self._words_matter and word.wordings.all[0].text not in WEAK_WORDS

    def _lay_endings(self, endings: list[Ending]) -> None:
        rows, settings = self.rows["endings"], self.rows["settings"]
        for _, intent, slots in endings:
            meaning = zlib.crc32(json.dumps([intent, sorted(slots)]).encode())
            rows.append((self._text(intent), len(settings), len(slots), meaning))
            settings += [(self._text(name), self._value(value)) for name, value in slots]

    def longest(self, states: list[State[Word]]) -> tuple[int, int, int]:
        """The most parts, bytes of text and slots that a command can have."""
        most: dict[State[Word], tuple[int, int, int]] = {}
        for state in reversed(states):
            parts, size, slots = 1, 0, len(state.ending.slots) if state.ending else 0
            for word, to in state.arcs.items():
                (own_parts, own_size), later = self._sizes[word.wordings], most[to]
                parts = max(parts, later[0] + own_parts)
                size = max(size, later[1] + own_size + 1)
                slots = max(slots, later[2] + bool(word.slot))
            most[state] = parts, size, slots
        return most[states[0]]


class Grammar:
    """Owns the memory that `table` points into."""

    def __init__(
        self,
        states: list[State[Word]],
        speaker: Speaker,
        model: Model,
        tuning: CommandTuning,
        words_matter: bool,
    ) -> None:
        self.language, self.model = speaker.language, model
        layout = _Layout(states, speaker, words_matter)
        rows = layout.rows
        rows["heads"] = [
            (model.outputs[f"{name}:{BLANK}"], span(name).stop - span(name).start)
            for name in layout.languages
        ]
        rows["phones"] = [
            (model.outputs[name], layout.languages[name.partition(":")[0]])
            for name in layout.phones
        ]
        table = self.table = ffi.new("sylspot_grammar *")
        parts, table.most_letters, table.most_slots = layout.longest(states)
        table.most_parts = lib.SYL_MOST_COMMANDS * parts + lib.SYL_MOST_ASIDES * layout.aside_parts
        if parts > _MOST_PARTS:
            raise SylspotError(f"a command has over {_MOST_PARTS:,} syllables. Make it shorter.")
        table.model_checksum, table.first_tone = model.view.checksum, model.outputs["tone:1"]
        table.tuning = asdict(tuning)
        kinds = {name: field.type for name, field in ffi.typeof("sylspot_grammar").fields}
        self._arrays = {n: np.array(some, record(kinds[n].item.cname)) for n, some in rows.items()}
        self._arrays["letters"] = np.frombuffer(layout.letters, np.uint8)
        for name, array in self._arrays.items():
            setattr(table, name, ffi.cast(kinds[name], array.ctypes.data))
            setattr(table, f"{name[:-1]}_count", len(array))
