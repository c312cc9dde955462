"""Grammars made up around real sentences, for languages and speakers that have no commands.

Each sentence becomes a template, and some of its words become slots with other words to choose
from. It is then heard through that grammar, and through ones that differ from it in a word.
"""

import random
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

from sylspot._acoustic.model import Model
from sylspot._errors import SylspotWarning
from sylspot._grammar.compiling import compile_commands
from sylspot._grammar.tables import Grammar
from sylspot._results import Command
from sylspot_export.corpora.layouts import Clip
from sylspot_export.corpora.near_misses import Prober
from sylspot_export.corpora.phrases import clauses_of, joined, plain

SAID, UNKNOWN, EXTRA, HALF, OPPOSITE, OTHER = KINDS = (
    "said",
    "a word that its slot lacks",
    "a word more than the template",
    "a word less than the template",
    "the opposite of a word",
    "no command",
)

_SENTENCES = 25  # in one grammar
_MOST_WORDS, _SLOTS, _CHOICES = 14, 3, 6
_SHORT_COMMANDS = 40  # of one or two words, in each grammar, for other speech to be taken for


class Trial(NamedTuple):
    kind: str
    grammar: Grammar
    clip: int  # its place among those given
    slots: dict[str, str]

    def is_met_by(self, command: Command) -> bool:
        return (command.intent, command.slots) == (str(self.clip), self.slots)


def words_of(text: str, language: str) -> list[str]:
    """None unless it is short, and they are all of it."""
    words = [word for clause in clauses_of(text, language) for word, _ in clause]
    is_whole = plain(joined(words, language)).replace(" ", "") == plain(text).replace(" ", "")
    return words if is_whole and len(words) <= _MOST_WORDS else []


class Maker:
    def __init__(self, language: str, sentences: list[str], model: Model) -> None:
        self._language, self._model, self._rng = language, model, random.Random(0)
        self._prober = Prober(language, sentences, whole_words=True)

    def _template(
        self, words: list[str], kind: str
    ) -> tuple[str, dict[str, Any], dict[str, str]] | None:
        """With its lists, and the slots that were said."""
        rng, prober = self._rng, self._prober
        content = [at for at, word in enumerate(words) if prober.is_content(word)]
        opposed = [at for at, word in enumerate(words) if prober.opposite(word)]
        if not content or (kind == OPPOSITE and not opposed) or (kind == EXTRA and len(words) < 2):
            return None
        changed = rng.choice(opposed if kind == OPPOSITE else content)
        if kind == EXTRA and rng.random() < 0.3:
            changed = 0  # as "don't" stands
        parts, lists, slots = list(words), {}, {}
        places = {*rng.sample(content, min(len(content), _SLOTS))} - {changed}
        for at in sorted(places | ({changed} if kind in (SAID, UNKNOWN) else set())):
            others = {prober.other(words[at]) or words[at] for _ in range(_CHOICES)} - {words[at]}
            is_listed = at != changed or kind == SAID
            lists[f"word{at}"] = {"values": sorted(others | ({words[at]} if is_listed else set()))}
            parts[at], slots[f"word{at}"] = f"{{word{at}}}", words[at]
        if kind == EXTRA:
            del parts[changed]
        elif kind == OPPOSITE:
            parts[changed] = prober.opposite(words[changed]) or ""
        elif kind == HALF:
            parts.insert(rng.choice([len(parts), changed]), prober.other("") or "")
        return joined(parts, self._language), lists, slots

    def _short_commands(self) -> list[str]:
        lengths = (1 + at % 2 for at in range(_SHORT_COMMANDS))
        return [
            joined((self._prober.other("") or "" for _ in range(n)), self._language)
            for n in lengths
        ]

    def trials(self, clips: list[Clip]) -> Iterator[Trial]:
        """An intent is the place of its clip. No two clips may have the same text."""
        for first in range(0, len(clips), _SENTENCES):
            group = range(first, min(first + _SENTENCES, len(clips)))
            for kind in KINDS[:-1]:
                made = {
                    at: self._template(words_of(clips[at].text, self._language), kind)
                    for at in group
                }
                usable = {at: parts for at, parts in made.items() if parts}
                intents = {  # with contexts of their own, two may share a sentence by chance
                    str(at): {
                        "data": [
                            {"sentences": [template], "lists": lists, "excludes_context": {at: 0}}
                        ]
                    }
                    for at, (template, lists, _) in usable.items()
                }
                intents["short"] = {"data": [{"sentences": self._short_commands()}]}
                with warnings.catch_warnings(action="ignore", category=SylspotWarning):
                    grammar = compile_commands({"intents": intents}, self._model, self._language)
                yield from (Trial(kind, grammar, at, slots) for at, (*_, slots) in usable.items())
                if kind == SAID:
                    others = ((at + _SENTENCES) % len(clips) for at in group)
                    yield from (Trial(OTHER, grammar, at, {}) for at in others if at not in group)


def usable_clips(clips: list[Clip], language: str) -> list[Clip]:
    return list({plain(c.text): c for c in clips if words_of(c.text, language)}.values())
