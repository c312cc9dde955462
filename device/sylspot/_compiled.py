"""Lays readings out as the core's tables: a tree of sounds, and a tree of keyword endings."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sylspot._calibration import EVIDENCE
from sylspot._core import ffi, lib
from sylspot._errors import SylspotError
from sylspot._information import credit, information_of
from sylspot._lang.inventory import BLANK, LANGUAGES, MONOSYLLABIC, rival_syllables
from sylspot._lang.syllable import Syllable
from sylspot._model import Model
from sylspot._nesting import unfinished_syllables
from sylspot._thresholds import Entry, evidence_weights
from sylspot._tuning import Tuning

NODE = np.dtype(
    [
        ("next", "u4"),
        ("entry", "i4"),
        ("syllable", "u2"),
        ("credit", "i2"),
        ("deletion", "i2"),
        ("tones", "u1"),
        ("depth", "u1"),
    ],
    align=True,
)
ENTRY = np.dtype(
    [
        ("keyword", "i4"),
        ("perfect", "i2"),
        ("threshold", "i2"),
        ("information", "i2"),
        ("language", "u1"),
        ("unfinished", "u1"),
    ],
    align=True,
)
_SCORE_FIELDS = {"floor_margin", "tone_floor", "beam", "loosen_below", "rank_bar", "pause_bonus"}
_MAX_SOUNDS = 30_000  # in each language, so that 16 bits number the syllables of all

Units = tuple[str, ...]


def fixed_point(nats: float) -> int:
    return round(max(-32767.0, min(32767.0, nats * int(lib.SYL_NAT))))


def _entry_table(entries: list[Entry], languages: list[str]) -> NDArray[np.void]:
    unfinished = unfinished_syllables([e.reading for e in entries], [e.keyword for e in entries])
    rows = [
        (
            entry.keyword,
            *map(fixed_point, (entry.perfect, entry.threshold, sum(entry.information))),
            languages.index(entry.language),
            syllables,
        )
        for entry, syllables in zip(entries, unfinished, strict=True)
    ]
    return np.array(rows, ENTRY)


class CompiledList:
    """Owns the memory that `table` points into."""

    def __init__(
        self, entries: list[Entry], model: Model, tuning: Tuning, group: bool = True
    ) -> None:
        self.model = model
        self._kept: list[Any] = []
        used = sorted({(s.language, s.units) for entry in entries for s in entry.reading})
        self.syllables = {syllable: index for index, syllable in enumerate(used)}
        names = sorted({language for language, _ in used})
        languages = [
            self._language(name, [units for language, units in used if language == name], tuning)
            for name in names
        ]
        self.entries = _entry_table(entries, names)
        self.nodes = np.array(self._tree(entries, tuning, group), NODE)
        settings = {
            name: fixed_point(getattr(tuning, name))
            if name in _SCORE_FIELDS
            else getattr(tuning, name)
            for name, _ in ffi.typeof("syl_tuning").fields
        }
        self.table = ffi.new(
            "sylspot_list *",
            {
                "model_checksum": model.view.checksum,
                "language_count": len(languages),
                "node_count": len(self.nodes),
                "entry_count": len(entries),
                "longest": max(len(entry.reading) for entry in entries),
                "first_tone": model.outputs["tone:1"],
                "lowest_threshold": self.entries["threshold"].min(),
                "entries": ffi.from_buffer("syl_entry[]", self.entries),
                "languages": self._array("syl_language[]", languages),
                "nodes": ffi.from_buffer("syl_node[]", self.nodes),
                "tuning": settings,
            },
        )

    def _array(self, kind: str, items: list[Any]) -> Any:
        self._kept.append(ffi.new(kind, items))
        return self._kept[-1]

    def _language(self, name: str, syllables: list[Units], tuning: Tuning) -> dict[str, Any]:
        sounds: dict[Units, int] = {(): 0}
        table = [(0, 0)]

        def sound(units: Units) -> int:
            if units not in sounds:
                table.append((sound(units[1:]), self.model.outputs[f"{name}:{units[0]}"]))
                sounds[units] = len(table) - 1
            return sounds[units]

        def described(units: Units) -> tuple[int, int, int]:
            """Its sound, then the vowel and the consonant before it, which stand for it."""
            vowel = next((at for at, unit in enumerate(units) if unit in finals), len(units) - 1)
            return sound(units), numbers[units[vowel - 1]] if vowel else 0, numbers[units[vowel]]

        def information(units: Units) -> int:
            syllable = Syllable(name, units[:1], units[1:])
            return fixed_point(information_of(syllable, self.model, tuning))

        initials, finals = LANGUAGES[name]
        numbers = {unit: number for number, unit in enumerate((*initials, *finals), 1)}
        rivals = [
            (*described(units), *self.model.durations.get(f"{name}:{' '.join(units)}", (0, 0)))
            for units in rival_syllables(name)
        ]
        used = [(*described(units), information(units)) for units in syllables]
        accents = [(numbers[a], numbers[b]) for a, b in tuning.accents if name == "zh"]
        weights = evidence_weights(self.model, name, tuning)
        if len(table) > _MAX_SOUNDS:
            raise SylspotError("the list has too many different syllables. Split it in two.")
        return {
            "blank": self.model.outputs[f"{name}:{BLANK}"],
            "initial_count": len(initials),
            "final_count": len(finals),
            "monosyllabic": name in MONOSYLLABIC,
            "sound_count": len(table),
            "rival_count": len(rivals),
            "syllable_count": len(used),
            "accent_count": len(accents),
            "accents": self._array("syl_accent[]", accents),
            "weights": [weights[kind] for kind in EVIDENCE],
            "sounds": self._array("syl_sound[]", table),
            "rivals": self._array("syl_rival[]", rivals),
            "syllables": self._array("syl_syllable[]", used),
        }

    def _tree(self, entries: list[Entry], tuning: Tuning, group: bool) -> list[tuple[int, ...]]:
        """Sorted by their endings, readings are already in preorder."""
        steps = {
            s: (self.syllables[s.language, s.units], sum(1 << tone - 1 for tone in s.tones))
            for s in {syllable for entry in entries for syllable in entry.reading}
        }
        endings = [[steps[syllable] for syllable in reversed(entry.reading)] for entry in entries]
        nodes: list[list[int]] = []
        branch: list[list[int]] = []
        previous: list[tuple[int, int]] = []
        for index in sorted(range(len(entries)), key=endings.__getitem__):
            entry, ending = entries[index], endings[index]
            # The first syllable is never shared, so that homophones each get a node.
            most, shared = min(len(previous), len(ending) - 1) if group else 0, 0
            while shared < most and previous[shared] == ending[shared]:
                shared += 1
            del branch[shared:]
            for syllable, tones in ending[shared:]:
                depth = len(branch) + 1
                earned = fixed_point(credit(sum(entry.information[-depth:]), tuning))
                deletion = fixed_point(tuning.deletion + entry.information[-depth])
                branch.append([0, -1, syllable, earned, deletion, tones, depth])
                nodes.append(branch[-1])
            branch[-1][1] = index
            for node in branch:
                node[0] = len(nodes)
            previous = ending
        return [tuple(node) for node in nodes]
