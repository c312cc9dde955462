"""A list as the core takes it: its tree of endings, and a tree of sounds for each language."""

import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.calibration import EVIDENCE, NEAR_MISS_FEATURES
from sylspot._acoustic.model import Model
from sylspot._compiler.information import information_of
from sylspot._compiler.tables import Tables, Units, fixed_point, lay_out
from sylspot._compiler.thresholds import Entry, evidence_weights, refuses_near_misses
from sylspot._compiler.tuning import Tuning
from sylspot._core import ffi
from sylspot._errors import SylspotError
from sylspot._lang.inventory import BLANK, HEARD_PREFIX, LANGUAGES, MONOSYLLABIC, rival_syllables
from sylspot._lang.syllable import Syllable

_SCORE_FIELDS = {"floor_margin", "tone_floor", "beam", "loosen_below", "rank_bar", "pause_bonus"}
_NEVER_SUSPECT = -20.0  # log odds, in a language that the model has not measured
_MAX_SOUNDS = 30_000  # in each language, so that 16 bits number the syllables of all


def _heard_outputs(model: Model, expected: set[str | None]) -> dict[str, int]:
    heard = model.heard
    return {
        "first_heard": model.outputs[f"{HEARD_PREFIX}{heard[0]}"] if heard else 0,
        "heard_count": len(heard),
        "expected": sum(1 << at for at, name in enumerate(heard) if name in expected),
    }


def _near_miss_weights(model: Model, language: str) -> list[float]:
    calibration = model.calibrations.get(language)
    weights = (calibration and calibration.near_miss_weights) or {"bias": _NEVER_SUSPECT}
    return [weights.get(name, 0.0) for name in NEAR_MISS_FEATURES]


class CompiledList:
    """Owns the memory that `table` points into."""

    def __init__(
        self, source: list[Entry] | Tables, model: Model, tuning: Tuning, group: bool = True
    ) -> None:
        self.model = model
        self._kept: list[Any] = []
        if not isinstance(source, Tables):
            source = lay_out(source, tuning, group, refuses_near_misses(model, tuning))
        used, self.entries, self.nodes, self.parts = self.tables = source
        self.syllables = {syllable: index for index, syllable in enumerate(used)}
        names = sorted({language for language, _ in used})
        languages = [
            self._language(name, [units for language, units in used if language == name], tuning)
            for name in names
        ]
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
                "entry_count": len(self.entries),
                "longest": self.nodes["depth"].max(),
                "part_count": len(self.parts),
                "first_tone": model.outputs["tone:1"],
                **_heard_outputs(model, {*names, tuning.spoken}),
                "lowest_threshold": self.entries["threshold"].min(),
                "entries": ffi.from_buffer("syl_entry[]", self.entries),
                "parts": ffi.from_buffer("syl_parts[]", self.parts),
                "languages": self._array("syl_language[]", languages),
                "nodes": ffi.from_buffer("syl_node[]", self.nodes),
                "tuning": settings,
            },
        )

    def with_entries(self, entries: NDArray[np.void]) -> "CompiledList":
        """A twin that shares all else."""
        twin = copy.copy(self)
        twin.entries, twin.table = entries, ffi.new("sylspot_list *", self.table[0])
        twin.table.entries = ffi.from_buffer("syl_entry[]", entries)
        return twin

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
            "loss_growth": tuning.loss_growth * (name not in tuning.ungrown),
            "weights": [weights[kind] for kind in EVIDENCE],
            "near_miss_weights": _near_miss_weights(self.model, name),
            "sounds": self._array("syl_sound[]", table),
            "rivals": self._array("syl_rival[]", rivals),
            "syllables": self._array("syl_syllable[]", used),
        }
