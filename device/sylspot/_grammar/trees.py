"""Trees of sounds, laid out as the core takes them. A large range has a million phones, so they
are kept in arrays, and no node is ever an object."""

from array import array
from collections import defaultdict
from itertools import count

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.structs import record
from sylspot._grammar.phones import Phone, Sounds
from sylspot._lang.syllable import Role


class Trees:
    """Their roots are the nodes from 1 to `tree_count`."""

    def __init__(self, tree_count: int) -> None:
        self._tree_count = tree_count
        self.phones = defaultdict[Phone, int](count().__next__)
        # The phones of all paths, and then one item for each path.
        self._phones, self._starts, self._roots = array("i"), array("i"), array("i")
        self._wordings: list[tuple[int, ...]] = []

    def add(self, root: int, sounds: Sounds, wording: tuple[int, ...]) -> None:
        self._starts.append(len(self._phones))
        self._phones.extend(map(self.phones.__getitem__, sounds))
        self._roots.append(root)
        self._wordings.append(wording)

    def most_parts(self) -> list[int]:
        """Of any one path, by its root."""
        starts_part = np.array([phone.role != Role.CONTINUES for phone in self.phones], np.int16)
        parts = np.add.reduceat(starts_part[np.asarray(self._phones)], self._starts, dtype=np.int16)
        most = np.zeros(self._tree_count + 1, int)
        np.maximum.at(most, self._roots, parts)
        return list(most.tolist())

    def rows(self, outputs: dict[str, int]) -> tuple[NDArray[np.void], list[tuple[int, ...]]]:
        """The nodes and the wordings. It goes level by level, so that a node's children stand
        side by side. `outputs` numbers the phones for the core."""
        phones, starts = np.asarray(self._phones), np.asarray(self._starts)
        lengths = np.diff(starts, append=len(phones))
        ends = np.array(self._roots, np.int64)  # the node that each path has come to
        node_count, levels = self._tree_count + 1, []
        for depth in range(lengths.max()):
            paths = np.flatnonzero(lengths > depth)
            steps = ends[paths] * len(self.phones) + phones[starts[paths] + depth]
            level, places = np.unique(steps, return_inverse=True)
            ends[paths] = node_count + places
            node_count += len(level)
            levels.append(level)
        parents, last_phones = np.divmod(np.concatenate(levels), len(self.phones))
        order, numbers = np.argsort(ends, kind="stable"), np.arange(node_count + 1)
        nodes = np.zeros(len(numbers), record("syl_grammar_node"))
        nodes["first_child"] = self._tree_count + 1 + np.searchsorted(parents, numbers)
        nodes["first_wording"] = np.searchsorted(ends[order], numbers)
        sounds = np.array([(outputs[p.output], p.tones, p.role) for p in self.phones], np.uint8)
        for name, column in zip(("phone", "tones", "role"), sounds.T, strict=True):
            nodes[name][self._tree_count + 1 : -1] = column[last_phones]
        return nodes, [self._wordings[path] for path in order.tolist()]
