"""Finds a sentence that stands under two intents, with nothing to choose between them."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from sylspot._errors import SylspotError
from sylspot._grammar.graph import Graph, State
from sylspot._grammar.pieces import Wordings
from sylspot._grammar.words import Word


class Place(NamedTuple):
    """How far a sentence has come in a template."""

    intent: str
    state: State[Word]
    letters: str = ""  # that are to come before the state


Places = dict[Place, str]  # with the origins of their templates


def _shared_values(lists: frozenset[Wordings]) -> dict[frozenset[Wordings], str]:
    """Each set of lists that share a value, with the first such."""
    owners = defaultdict[str, set[Wordings]](set)
    for wordings in lists:
        for wording in wordings.all:
            owners[wording.text].add(wordings)
    return {frozenset(owners[text]): text for text in sorted(owners, reverse=True)}


def _check_endings(places: Places, said: str) -> None:
    firsts: dict[object, Place] = {}
    for place, origin in places.items():
        if place.state.ending and not place.letters:
            first = firsts.setdefault(place.state.ending.precedence.rank, place)
            if first.intent != place.intent:
                raise SylspotError(
                    f'{origin}: "{said.strip():.80}" has the intent {place.intent:.40} here, and '
                    f"{first.intent:.40} at {places[first]}. Remove it from one."
                )


def check_conflicts(starts: Places, is_spaced: bool) -> None:
    """It follows all templates at once, for as long as two intents go the same way. Unless words
    are `is_spaced`, two templates may divide them differently, so it goes letter by letter."""
    shared_values, budget = cache(_shared_values), Graph[Word](0)
    waiting, seen = [(starts, "")], set[frozenset[Place]]()
    while waiting:
        places, said = waiting.pop()
        if len({place.intent for place in places}) < 2 or frozenset(places) in seen:
            continue
        seen.add(frozenset(places))
        budget.spend(len(places))
        if said:
            _check_endings(places, said)
        after_text, after_list = defaultdict[str, Places](dict), defaultdict[Wordings, Places](dict)
        for (intent, state, letters), origin in places.items():
            if letters:
                after_text[letters[0]].setdefault(Place(intent, state, letters[1:]), origin)
                continue
            for word, to in state.arcs.items():
                text = word.wordings.all[0].text
                if word.wordings.is_list:
                    after_list[word.wordings].setdefault(Place(intent, to), origin)
                elif is_spaced:
                    after_text[text].setdefault(Place(intent, to), origin)
                else:
                    after_text[text[0]].setdefault(Place(intent, to, text[1:]), origin)
        said += " " if is_spaced else ""
        waiting += [(following, said + text) for text, following in after_text.items()]
        if len({place.intent for some in after_list.values() for place in some}) > 1:
            for lists, text in shared_values(frozenset(after_list)).items():
                sharing = (some for wordings, some in after_list.items() if wordings in lists)
                waiting.append(({p: o for some in sharing for p, o in some.items()}, said + text))
