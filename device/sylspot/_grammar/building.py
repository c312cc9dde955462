"""Joins all templates into one graph of words, and tells what had to be left out."""

import warnings
from collections import defaultdict
from functools import partial
from itertools import chain

from hassil.expression import ListReference

from sylspot._errors import SylspotError, SylspotWarning
from sylspot._grammar.conflicts import Place, Places, check_conflicts
from sylspot._grammar.definitions import Block, Definitions, ListValue, SlotList
from sylspot._grammar.endings import Endings
from sylspot._grammar.graph import UNDECIDED, Graph, State, TooLarge, reachable
from sylspot._grammar.limits import MAX_WORDS
from sylspot._grammar.pieces import Choice, Piece, PieceBuilder, Wording, Wordings
from sylspot._grammar.slot_lists import SlotLists
from sylspot._grammar.sounds import Speaker
from sylspot._grammar.syntax import Names, check_slashes, parse
from sylspot._grammar.words import Word, WordBuilder
from sylspot._lang.syllable import NoReader
from sylspot._terminal import printable

_MOST_NAMED = 20  # causes, so that a file in the wrong script does not bury the terminal
_LEADING_SKIPS = 2  # as in "could you please"


def _percent_sign(word: Word) -> str:
    """As it is to be written, if the word is one."""
    text = word.wordings.all[0].text
    return " " * word.spaced + text if text in ("%", "％") else ""


class GrammarBuilder:
    def __init__(self, definitions: Definitions, speaker: Speaker) -> None:
        self._definitions, self._speaker = definitions, speaker
        self._origin = definitions.name  # of the template that is being built
        self._left_out = defaultdict[str, dict[str, None]](dict)  # each cause, with its origins
        self._pieces = Graph[Piece](3 * MAX_WORDS)
        self._words = WordBuilder(speaker.language == "en", self._can_say)
        self._lists = SlotLists(speaker.language, self._can_say, self._leave_out)
        self._names = Names(definitions.scope)
        self._unsuited = ""
        lists = (
            scope.lists.values()
            for scope in [definitions.scope, *(b.scope for b in definitions.blocks)]
        )
        self._given_context = {
            key for found in chain(*lists) for value in found.values for key in value.context
        }
        self._rivals = defaultdict[str, Places](dict)  # the templates that ask for each context

    def build(self) -> State[Word]:
        try:
            blocks = enumerate(self._definitions.blocks)
            starts = [start for order, block in blocks for start in self._block(order, block)]
            self._origin = self._definitions.name
            # A template that is all optional must not make silence a command.
            start = self._words.graph.state(self._words.graph.union(starts).arcs)
            for rivals in self._rivals.values():
                check_conflicts(rivals, is_spaced=self._speaker.language == "en")
            if self._speaker.language == "zh":
                start = self._with_percent_first(start)
            start = self._with_skip_words(start)
        except TooLarge as error:
            raise SylspotError(f"{self._origin}: {error}") from error
        self._report(is_empty=not start.arcs)
        return start

    def _leave_out(self, cause: str, origin: str) -> None:
        self._left_out[cause][origin] = None

    def _can_say(self, text: str, origin: str | None = None) -> bool:
        try:
            problem = self._speaker.problem_with(text)
        except NoReader as error:
            raise SylspotError(f"{origin or self._origin}: {error}.") from error
        if problem:
            self._leave_out(problem, origin or self._origin)
        return not problem

    def _report(self, is_empty: bool) -> None:
        lines = []
        for cause, origins in list(self._left_out.items())[:_MOST_NAMED]:
            first, *others = origins
            more = f" (and {len(others):,} more)" if others else ""
            lines.append(printable(f"{first}{more}: {cause}."))
        if len(self._left_out) > _MOST_NAMED:
            lines.append(f"and {len(self._left_out) - _MOST_NAMED:,} more.")
        listed = "".join(f"\n  {line}" for line in lines)
        if is_empty:
            listed = listed or (self._unsuited and f"\n  {printable(self._unsuited)}")
            raise SylspotError(f"{self._origin}: no command in it can be said.{listed}")
        if lines:
            warnings.warn(f"commands that need these are left out.{listed}", SylspotWarning, 2)

    def _choose(
        self,
        names: Names,
        block: Block,
        known: dict[tuple[str, bool], list[Wordings]],
        used: ListReference,
    ) -> list[Choice]:
        name = used.list_name
        found = names.slot_list(name, self._origin)
        if found is None or not (found.values or found.numbers):
            cause = f'the list {{{name}}} has no values. Give them under "lists"'
            if found and found.is_wildcard:
                cause = f"{{{name}}} is a wildcard ({found.origin}). Give it values to hear"
            self._leave_out(cause, self._origin)
            return []
        slot = None if used.is_capture else used.slot_name
        key = (name, slot == "name")
        if key not in known:
            known[key] = self._lists.parts(found, names, block, is_name=slot == "name")
        if not known[key]:  # as most homes lack some kind of device
            self._unsuited = (
                f"{self._origin}: no value of {{{name}}} has the context that it needs."
            )
        return [Choice(wordings, slot) for wordings in known[key]]

    def _block(self, order: int, block: Block) -> list[State[Word]]:
        meaning = "".join([block.intent, *block.slots, *block.slots.values()])
        if "\0" in meaning or "\\u0000" in meaning:
            raise SylspotError(f"{block.templates[0].origin}: a name holds U+0000. Remove it.")
        names = self._names
        if block.scope.rules or block.scope.lists:
            names = Names(block.scope, self._definitions.scope)
        pieces = PieceBuilder(self._pieces, names, partial(self._choose, names, block, {}))
        endings, starts = Endings(self._words.graph, block, order), []
        for template in block.templates:
            self._origin, expression = template.origin, parse(template)
            check_slashes(template)
            names.survey(expression, template.origin)
            said = self._words.convert(pieces.before(expression, self._pieces.state({}, UNDECIDED)))
            starts.append(start := endings.add_to(said))
            if said.arcs and not start.arcs:
                self._check_given(endings.needed)
            if block.is_named and not block.is_official:
                rivals = self._rivals[repr((block.requires, block.excludes))]
                rivals.setdefault(Place(block.intent, start), template.origin)
        return starts

    def _check_given(self, needed: list[str]) -> None:
        """A home may lack a kind of device. If no device has any kind, that is a mistake."""
        for key in needed:
            if key not in self._given_context:
                cure = f'Give each value its own, as "context: {{{key}: ...}}"'
                self._leave_out(f'no value has the context "{key}". {cure}', self._origin)

    def _with_percent_first(self, start: State[Word]) -> State[Word]:
        """Mandarin says 50% as 百分之五十. It is written as the template has it."""
        graph, done = self._words.graph, dict[State[Word], State[Word]]()
        first = Wordings((Wording("", ("百分之",)),), is_list=False)
        for state in reversed(reachable(start)):
            arcs = {word: done[to] for word, to in state.arcs.items() if not _percent_sign(word)}
            ways = [graph.state(arcs, state.ending)]
            for word, to in state.arcs.items():
                is_number = word.wordings.is_list or word.wordings.all[0].text[0].isdecimal()
                for following, after in to.arcs.items() if is_number else ():
                    if sign := _percent_sign(following):
                        signed = self._words.written_with(word.wordings, "", sign)
                        number = graph.state({Word(signed, word.slot, False): done[after]})
                        ways.append(graph.state({Word(first, None, word.spaced): number}))
            done[state] = graph.union(ways)
        return done[start]

    def _with_skip_words(self, start: State[Word]) -> State[Word]:
        """Before and after a command."""
        values = [ListValue(each, None, {}) for each in self._definitions.skip_words]
        found = SlotList(self._origin, values)
        if not (parts := self._lists.parts(found, self._names, Block("", []), is_name=False)):
            return start
        graph, done = self._words.graph, dict[State[Word], State[Word]]()
        skip = Word(parts[0], None, self._speaker.language != "zh")
        for state in reversed(reachable(start)):
            arcs = {word: done[to] for word, to in state.arcs.items()}
            last = {skip: graph.state({}, state.ending)}
            done[state] = graph.state(arcs | last, state.ending)
        start = done[start]
        if not skip.spaced:  # or a space would stand between the two
            ways = [graph.state({w._replace(spaced=False): to}) for w, to in start.arcs.items()]
            start = graph.union(ways)
        first = start
        for _ in range(_LEADING_SKIPS):
            first = graph.state(start.arcs | {skip: first})
        return first
