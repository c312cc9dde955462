"""From a graph of pieces to one of what is read aloud. English pieces join into words, as
light[s] does. In the other languages a sentence may have no space, so the pieces stay apart."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from sylspot._grammar.graph import Graph, State, TooLarge
from sylspot._grammar.limits import MAX_SPELLINGS, MAX_VOCABULARY, MAX_WORDS
from sylspot._grammar.pieces import SPACE, Choice, Piece, Wording, Wordings

_UNSPOKEN = '.,?!;:"“”。，、？！；：…「」'
_DASHES = "-–—"


class Word(NamedTuple):
    wordings: Wordings
    slot: str | None
    spaced: bool


def bare(text: str) -> str:
    """Without the punctuation around it. A dash stays, unless it is all."""
    text = text.strip(_UNSPOKEN).replace("’", "'")
    return text if text.strip(_DASHES) else ""


class WordBuilder:
    """`can_say` is asked once about each word."""

    def __init__(self, joins: bool, can_say: Callable[[str], bool]) -> None:
        self.graph = Graph[Word](MAX_WORDS)
        self._joins, self._can_say = joins, can_say
        self.written_with = cache(Wordings.written_with)
        self._words: dict[str, Wordings | None] = {}
        self._done: dict[tuple[State[Piece], bool], State[Word]] = {}

    def word(self, text: str) -> Wordings | None:
        if text not in self._words:
            if len(self._words) == MAX_VOCABULARY:
                raise TooLarge(f"over {MAX_VOCABULARY:,} different words. Give fewer templates.")
            wordings = Wordings((Wording(text.lower(), (text,)),), is_list=False)
            self._words[text] = wordings if self._can_say(text) else None
        return self._words[text]

    def _runs(self, text: str, state: State[Piece]) -> Iterator[tuple[str, State[Piece]]]:
        """Each word that starts so, and the state where it ends."""
        self.graph.spend()
        yield text, state
        for piece, to in state.arcs.items() if self._joins else ():
            if isinstance(piece, str) and piece != SPACE:
                yield from self._runs(text + piece, to)

    def convert(self, state: State[Piece], spaced: bool = True, whole: bool = True) -> State[Word]:
        """Unless `whole`, it leaves out the letters that would go on with the word before."""
        if whole and (state, spaced) in self._done:
            return self._done[state, spaced]
        graph = self.graph
        ways = [graph.state({}, state.ending)] if state.ending else []
        for piece, to in state.arcs.items():
            if isinstance(piece, Choice):
                ways.append(graph.state({Word(*piece, spaced): self.convert(to, False)}))
            elif piece == SPACE:
                ways.append(self.convert(to, True))
            elif whole:
                runs = list(islice(self._runs(piece, to), MAX_SPELLINGS + 1))
                if len(runs) > MAX_SPELLINGS:
                    raise TooLarge(f"a word has over {MAX_SPELLINGS:,} spellings. Add spaces.")
                for text, end in runs:
                    if text == "-":
                        after = self.convert(end, False, whole=not self._joins)
                        ways.append(self._after_hyphen(spaced, after))
                        continue
                    after = self.convert(end, spaced and not bare(text), whole=not self._joins)
                    ways.append(self._before(bare(text), spaced, after))
        converted = graph.union(ways)
        if whole:
            self._done[state, spaced] = converted
        return converted

    def _after_hyphen(self, spaced: bool, after: State[Word]) -> State[Word]:
        """A hyphen on its own is not said, but Home Assistant needs it in the text."""
        arcs = {
            Word(self.written_with(wordings, "- " if gap else "-", ""), slot, spaced): to
            for (wordings, slot, gap), to in after.arcs.items()
        }
        return self.graph.state(arcs, after.ending)

    def _before(self, text: str, spaced: bool, after: State[Word]) -> State[Word]:
        if not text or after is self.graph.nothing:
            return after
        wordings = self.word(text)
        return self.graph.state({Word(wordings, None, spaced): after} if wordings else {})
