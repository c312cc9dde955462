"""From what a user gives to grammars."""

from sylspot._acoustic.model import Model
from sylspot._errors import SylspotError
from sylspot._grammar.building import GrammarBuilder
from sylspot._grammar.definitions import Definitions
from sylspot._grammar.graph import reachable
from sylspot._grammar.sounds import Speaker
from sylspot._grammar.sources import CommandSource, read_definitions
from sylspot._grammar.tables import Grammar
from sylspot._grammar.tuning import NO_LIMITS, CommandLimits, command_tuning
from sylspot._lang.reading import forget_words


def compile_definitions(definitions: Definitions, model: Model, limits: CommandLimits) -> Grammar:
    speaker = Speaker(definitions.language or "en", model)
    states = reachable(GrammarBuilder(definitions, speaker).build())
    speaker.introduce(states)
    tuning = limits.applied_to(command_tuning(model, speaker.language))
    words_matter = not all(block.is_named for block in definitions.blocks)
    grammar = Grammar(states, speaker, model, tuning, words_matter)
    forget_words()
    return grammar


def compile_commands(
    source: CommandSource,
    model: Model,
    lang: str | None = None,
    encoding: str | None = None,
    limits: CommandLimits = NO_LIMITS,
) -> Grammar:
    """`lang` serves only commands that do not name their own."""
    first, *others = read_definitions(source, lang, encoding)
    if others:
        raise SylspotError(
            f"{others[0].name}: it is in {others[0].language}, and {first.name} in "
            f"{first.language}. Give commands in one language."
        )
    return compile_definitions(first, model, limits)
