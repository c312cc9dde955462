"""The options that give voice commands."""

import argparse
from typing import TYPE_CHECKING

from sylspot._acoustic.model import Model
from sylspot._commands.list_options import build_engine
from sylspot._errors import SylspotError
from sylspot._grammar.stream import CommandEngine
from sylspot._grammar.tuning import CommandLimits
from sylspot._spotting.engine import SpottingEngine

if TYPE_CHECKING:
    from sylspot._grammar.tables import Grammar


def read_limits(options: argparse.Namespace) -> CommandLimits:
    limits = CommandLimits(options.min_confidence, options.end_pause)
    if not options.commands:
        limits.refuse()
    return limits


def build_grammar(options: argparse.Namespace, model: Model) -> "Grammar":
    from sylspot._grammar.compiling import compile_commands

    return compile_commands(
        options.commands, model, options.lang, options.encoding, read_limits(options)
    )


def has_only_commands(options: argparse.Namespace) -> bool:
    return bool(options.commands and not options.keyword and not options.keywords)


def build_listening_engine(options: argparse.Namespace) -> SpottingEngine:
    """For keywords, and any commands that follow them."""
    engine = build_engine(options)
    if options.commands:
        engine.grammar = build_grammar(options, engine.compiled.model)
    return engine


def build_command_engine(options: argparse.Namespace) -> CommandEngine:
    """For commands that need no keyword."""
    if options.backend != "core":
        raise SylspotError("commands with no keyword run in the core. Leave out --backend.")
    return CommandEngine(build_grammar(options, Model(options.model)))


def refuse_with_commands(options: argparse.Namespace, *names: str) -> None:
    for name in names:
        if options.commands and getattr(options, name):
            raise SylspotError(f"--{name} serves keywords alone. Leave it or --commands out.")
