"""Grammars for tests, and generated speech heard through them."""

from dataclasses import replace

import pytest

from support import MODEL, speak
from sylspot import SylspotError
from sylspot._core import ffi
from sylspot._grammar.compiling import compile_commands
from sylspot._grammar.rivals import Kind
from sylspot._grammar.tuning import command_tuning
from sylspot._lang.reading import read
from tools.commands.replay import CommandReplay

KITCHEN = """\
language: en
intents:
  SetLight:
    data:
      - sentences: ["<turn> {state} [the] {room} light[s] [and play some music]"]
        slots: {domain: light, dim: false}
lists:
  state:
    values: [on, off]
  room:
    values: [kitchen, {in: (bedroom|my room), out: 2}]
expansion_rules:
  turn: (turn|switch)
skip_words: [please]
"""
SAMPLE_SLOTS = {"domain": "light", "dim": False, "state": "on", "room": "kitchen"}


def grammar_of(source, lang=None):
    return compile_commands(source, MODEL, lang)


def error_of(source):
    with pytest.raises(SylspotError) as caught:
        grammar_of(source)
    return str(caught.value)


def written(folder, text, name="home.yaml", encoding="utf-8"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def home(sentences, language="en", **more):
    return {"language": language, "intents": {"Do": {"data": [{"sentences": sentences}]}}, **more}


def said(*parts, lang=None):
    """Generated speech of texts, with pauses of so many frames."""
    return speak(
        5, *(part if isinstance(part, int) else (read(part, lang)[0], 1) for part in parts)
    )


def commands_in(grammar, speech, **tuning):
    usual = command_tuning(grammar.model, grammar.language)
    replay = CommandReplay(grammar, replace(usual, **tuning))
    return [heard.command for heard in replay.decode(speech)]


def heard(grammar, *parts):
    return [(c.text, c.slots) for c in commands_in(grammar, said(*parts, lang=grammar.language))]


def meanings(grammar):
    """The intent and slots that each of its sentences is heard with."""
    speech = (said(text, lang=grammar.language) for text in sentences(grammar))
    return {c.text: (c.intent, c.slots) for each in speech for c in commands_in(grammar, each)}


def sentences(grammar):
    """Every text of the core's tables."""
    table = grammar.table

    def wordings(node):
        own, following = table.nodes[node], table.nodes[node + 1]
        places = range(own.first_wording, following.first_wording)
        words = (table.wordings[at] for at in places if table.wordings[at].kind == Kind.WORD)
        yield from (ffi.string(table.letters + word.text).decode() for word in words)
        for child in range(own.first_child, following.first_child):
            yield from wordings(child)

    def rests(state):
        found = {""} if table.states[state].ending >= 0 else set()
        for arc in table.arcs[table.states[state].first_arc : table.states[state + 1].first_arc]:
            later = rests(arc.to)
            found |= {
                " " * arc.spaced + word + rest for word in wordings(arc.root) for rest in later
            }
        return found

    return {text.strip() for text in rests(0)}
