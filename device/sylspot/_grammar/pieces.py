"""Templates as a graph of their pieces: runs of letters, spaces and lists."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from hassil.expression import (
    Alternative,
    Expression,
    Group,
    ListReference,
    Permutation,
    RuleReference,
    TextChunk,
)

from sylspot._grammar.graph import Graph, State
from sylspot._grammar.syntax import Names

SPACE = " "


class Wording(NamedTuple):
    text: str
    spoken: tuple[str, ...]  # texts to read it from
    value: str | None = None  # as JSON


@dataclass(frozen=True, eq=False)
class Wordings:
    """What an arc can be said as: one word, or the values of a list."""

    all: tuple[Wording, ...]
    is_range: bool = False
    is_list: bool = True
    is_later_part: bool = False  # of a range
    context: tuple[tuple[str, str], ...] = ()  # the keys that all have, with the first's as JSON
    nesting: int = 0  # of shorter values within each of them, as "lamp" is in "desk lamp"

    def written_with(self, before: str, after: str) -> "Wordings":
        """Marks that are not said there."""
        return replace(self, all=tuple(w._replace(text=before + w.text + after) for w in self.all))


class Choice(NamedTuple):
    wordings: Wordings
    slot: str | None


Piece = str | Choice


class PieceBuilder:
    """`choose` gives a list in parts, of which there are none if it cannot be heard."""

    def __init__(
        self, graph: Graph[Piece], names: Names, choose: Callable[[ListReference], list[Choice]]
    ) -> None:
        self._graph, self._names, self._choose = graph, names, choose
        self._rules: dict[tuple[str, State[Piece]], State[Piece]] = {}

    def before(self, expression: Expression, after: State[Piece]) -> State[Piece]:
        """The state from which the expression is said, and then what `after` holds."""
        graph = self._graph
        graph.spend()
        if isinstance(expression, TextChunk):
            text = unicodedata.normalize("NFC", expression.original_text)
            for piece in reversed(re.findall(r"\s+|^[%％]|\S+", text)):
                after = self._with_space(after) if piece.isspace() else graph.state({piece: after})
        elif isinstance(expression, ListReference):
            after = graph.state(dict.fromkeys(self._choose(expression), after))
        elif isinstance(expression, RuleReference):
            key = (expression.rule_name, after)
            if key not in self._rules:
                self._rules[key] = self.before(self._names.rule(expression.rule_name), after)
            after = self._rules[key]
        elif isinstance(expression, Alternative):
            after = graph.union([self.before(item, after) for item in expression.items])
        elif isinstance(expression, Permutation):
            after = self._in_any_order(expression.items, after)
        elif isinstance(expression, Group):
            for item in reversed(expression.items):
                after = self.before(item, after)
        return after

    def _with_space(self, after: State[Piece]) -> State[Piece]:
        """Two spaces in a row are one, or each optional word would double the states."""
        graph = self._graph
        if SPACE in after.arcs:
            rest = graph.state({p: to for p, to in after.arcs.items() if p != SPACE}, after.ending)
            after = graph.union([rest, after.arcs[SPACE]])
        return graph.state({SPACE: after})

    def _in_any_order(self, items: list[Expression], after: State[Piece]) -> State[Piece]:
        states = [after]  # by a bit for each item that is still to be said
        for left in range(1, 1 << len(items)):
            firsts = [at for at in range(len(items)) if left >> at & 1]
            ways = [self.before(items[at], states[left ^ 1 << at]) for at in firsts]
            states.append(self._graph.union(ways))
        return states[-1]
