"""Gives each sentence of a block its meaning, and its rank by Home Assistant's rule. A sentence
that does not meet what the block requires gets neither."""

from typing import NamedTuple

from sylspot._grammar.definitions import Block
from sylspot._grammar.graph import Ending, Graph, Precedence, State
from sylspot._grammar.words import Word

_SATELLITES_CONTEXT = ("area", "floor")  # it comes from where the microphone is


class _Said(NamedTuple):
    """What matters of a sentence so far."""

    name_rank: int = 1  # less with a name, and less again with one that holds a shorter name
    list_count: int = 0  # fewer leave more to the template's own words
    has_keyword: bool = False
    context: frozenset[tuple[str, str | None]] = frozenset()


class Endings:
    """Of blocks that rank the same, that with the lesser `order` is meant."""

    def __init__(self, graph: Graph[Word], block: Block, order: int) -> None:
        self._graph, self._block, self._order = graph, block, order
        self._copied = block.slots_from_context()
        self.needed = [key for key in block.requires if key not in _SATELLITES_CONTEXT]
        self._done: dict[tuple[State[Word], _Said], State[Word]] = {}

    def add_to(self, start: State[Word]) -> State[Word]:
        return self._ended(start, _Said())

    def _ended(self, state: State[Word], said: _Said) -> State[Word]:
        if (state, said) not in self._done:
            arcs = {w: self._ended(to, self._after(said, w)) for w, to in state.arcs.items()}
            self._done[state, said] = self._graph.state(arcs, state.ending and self._ending(said))
        return self._done[state, said]

    def _after(self, said: _Said, word: Word) -> _Said:
        wordings, block = word.wordings, self._block
        if block.is_keyword_in(wordings.all[0].text):
            said = said._replace(has_keyword=True)
        if not wordings.is_list:
            return said
        given = {
            key: value if key in self._copied else None
            for key, value in wordings.context
            if key in block.requires
        }
        return _Said(
            -wordings.nesting if word.slot == "name" else said.name_rank,
            said.list_count + 1,
            said.has_keyword,
            frozenset((dict(said.context) | given).items()),
        )

    def _ending(self, said: _Said) -> Ending | None:
        block, context = self._block, dict(said.context)
        if not context.keys() >= set(self.needed) or (block.keywords and not said.has_keyword):
            return None
        copied = {self._copied[key]: value for key, value in context.items() if value}
        unknown = (wanted for key, wanted in block.requires.items() if key not in context)
        is_for_one_place = any(wanted and not isinstance(wanted, dict) for wanted in unknown)
        rank = (is_for_one_place, block.is_official, said.name_rank, said.list_count)
        name = block.intent if block.is_named else ""
        precedence = Precedence(rank, not block.is_named, name, self._order)
        return Ending(precedence, block.intent, tuple((copied | block.slots).items()))
