"""A list's readings, read back from the tables that the core searches."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.calibration import EVIDENCE
from sylspot._acoustic.structs import NAT
from sylspot._compiler.advice import clear_speech_offsets
from sylspot._compiler.tables import roles_of
from sylspot._core import lib
from sylspot._errors import SylspotError
from sylspot._explain.spelling import other_tones, spell
from sylspot._lang.syllable import TONES, Reading, Role, Syllable
from sylspot._spotting.engine import SpottingEngine

Record = dict[str, Any]  # one line of --json


class Listing:
    def __init__(self, engine: SpottingEngine) -> None:
        self.engine, self.compiled = engine, engine.compiled
        used, entries, nodes, _ = self.compiled.tables

        @cache
        def syllable(number: int, mask: int) -> Syllable:
            tones = tuple(tone + 1 for tone in range(TONES) if mask >> tone & 1)
            return Syllable(used[number][0], (), used[number][1], tones)

        self._syllables = list(map(syllable, nodes["syllable"].tolist(), nodes["tones"].tolist()))
        self._entries = entries[["keyword", "perfect", "threshold"]].tolist()
        self._branches: dict[int, list[int]] = {}  # each entry's nodes, last syllable first
        branch: list[int] = []
        for node, (entry, depth) in enumerate(nodes[["entry", "depth"]].tolist()):
            branch = [*branch[: depth - 1], node]
            if entry >= 0:
                self._branches[entry] = branch
        self.entries_of: list[list[int]] = [[] for _ in engine.names]
        for entry in sorted(self._branches):
            self.entries_of[self._entries[entry][0]].append(entry)
        languages = self.compiled.table.languages[0 : self.compiled.table.language_count]
        self._weights = [dict(zip(EVIDENCE, own.weights, strict=True)) for own in languages]

    def find(self, texts: list[str]) -> list[int]:
        """The keywords that have these texts or labels."""
        found: set[int] = set()
        for text in texts:
            if not (own := {at for at, name in enumerate(self.engine.names) if text in name}):
                raise SylspotError(f'"{text}" is not in the list. Give a keyword or its label.')
            found |= own
        return sorted(found)

    def name(self, keyword: int) -> Record:
        text, label = self.engine.names[keyword]
        return {"keyword": text} if label is None else {"keyword": text, "label": label}

    def reading(self, entry: int) -> Reading:
        return tuple(self._syllables[node] for node in reversed(self._branches[entry]))

    def roles(self, entry: int) -> list[Role]:
        return roles_of(self.compiled.parts[entry], len(self._branches[entry]))

    def weights(self, entry: int) -> dict[str, float]:
        return self._weights[int(self.compiled.entries["language"][entry] % lib.SYL_LEARNT)]

    def describe(self, entry: int) -> Record:
        _, perfect, threshold = self._entries[entry]
        reading, offsets = self.reading(entry), clear_speech_offsets(self.weights(entry))
        inside, alone = ((perfect - threshold) / NAT + offset for offset in offsets)
        return {
            "reading": spell(reading),
            "also": other_tones(reading),
            "perfect": round(perfect / NAT, 2),
            "threshold": round(threshold / NAT, 2),
            "fires": "anywhere" if inside >= 0 else "alone" if alone >= 0 else "never",
        }

    def nodes_of(self, keywords: list[int]) -> NDArray[np.void]:
        """A tree of these keywords alone, with a branch for each reading."""
        entries = [entry for keyword in keywords for entry in self.entries_of[keyword]]
        branches = [self._branches[entry] for entry in entries]
        lengths = [len(branch) for branch in branches]
        nodes = self.compiled.nodes[[node for branch in branches for node in branch]]
        ends = np.cumsum(lengths, dtype=int)
        nodes["next"], nodes["entry"] = np.repeat(ends, lengths), -1
        nodes["entry"][ends - 1] = entries
        return nodes
