"""A set of sentences as the smallest deterministic graph. Equal futures are one state, so it is
built from the end backwards, and never holds a sentence on its own."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from sylspot._grammar.limits import MAX_STEPS, MAX_WORDS

Label = TypeVar("Label", bound=Hashable)


class TooLarge(Exception):
    """Raised with the cause and the cure. The caller knows the line."""


class Precedence(NamedTuple):
    rank: tuple[int, ...] = ()  # where two intents have the same, only their names can choose
    is_unnamed: bool = False
    name: str = ""
    order: int = 0


class Ending(NamedTuple):
    """Of two for the same words, the lesser is meant."""

    precedence: Precedence
    intent: str
    slots: tuple[tuple[str, str], ...]


UNDECIDED = Ending(Precedence(), "", ())


@dataclass(eq=False, slots=True)
class State(Generic[Label]):
    arcs: dict[Label, "State[Label]"]
    ending: Ending | None
    length: int  # of its longest path
    number: int


class Graph(Generic[Label]):
    """Makes states. `nothing` is the one from which no sentence ends."""

    def __init__(self, longest: int) -> None:
        self._states: dict[object, State[Label]] = {}
        self._unions: dict[frozenset[State[Label]], State[Label]] = {}
        self._longest, self._steps = longest, 0
        self.nothing = self.state({})

    def spend(self, steps: int = 1) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise TooLarge(
                f"the grammar takes over {MAX_STEPS:,} steps to build. Give fewer templates, or "
                "fewer rules and permutations within each other."
            )

    def state(self, arcs: dict[Label, State[Label]], ending: Ending | None = None) -> State[Label]:
        arcs = {label: to for label, to in arcs.items() if to is not self.nothing}
        self.spend(1 + len(arcs))
        key = (frozenset(arcs.items()), ending)
        if key not in self._states:
            length = max((to.length + 1 for to in arcs.values()), default=0)
            if length > self._longest:
                raise TooLarge(f"a command of over {MAX_WORDS} words. Make it shorter.")
            self._states[key] = State(arcs, ending, length, len(self._states))
        return self._states[key]

    def union(self, states: Iterable[State[Label]]) -> State[Label]:
        members = [state for state in dict.fromkeys(states) if state is not self.nothing]
        if len(members) <= 1:
            return members[0] if members else self.nothing
        key = frozenset(members)
        if key not in self._unions:
            targets = defaultdict[Label, list[State[Label]]](list)
            for state in members:
                self.spend(len(state.arcs))
                for label, to in state.arcs.items():
                    targets[label].append(to)
            arcs = {}
            for label, several in targets.items():
                arcs[label] = several[0] if len(several) == 1 else self.union(several)
            ending = min((state.ending for state in members if state.ending), default=None)
            self._unions[key] = self.state(arcs, ending)
        return self._unions[key]


def reachable(start: State[Label]) -> list[State[Label]]:
    """Each before those that it leads to."""
    found, seen = [start], {start}
    for state in found:
        new = [to for to in dict.fromkeys(state.arcs.values()) if to not in seen]
        found += new
        seen.update(new)
    return sorted(found, key=lambda state: -state.number)
