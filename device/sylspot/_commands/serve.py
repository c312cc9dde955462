"""sylspot serve: wake words and speech to text for Home Assistant."""

import argparse
import signal
import threading
from collections.abc import Iterator
from importlib.util import find_spec
from ipaddress import ip_address
from typing import TYPE_CHECKING

from sylspot._acoustic.model import Model
from sylspot._commands import add_commands_options, add_save_audio_option
from sylspot._commands.hangups import catch_hangups
from sylspot._commands.list_options import add_list_options, read_keywords, read_settings
from sylspot._compiler.list_file import ListFile
from sylspot._errors import MissingExtra, SylspotError
from sylspot._grammar.stream import CommandEngine
from sylspot._grammar.tuning import CommandLimits
from sylspot._lang.inventory import check_language
from sylspot._spotting.engine import SpottingEngine
from sylspot._spotting.saved_audio import SavedAudio
from sylspot._system import explaining_failures
from sylspot._terminal import say

if TYPE_CHECKING:
    from sylspot._wyoming.server import Server
    from sylspot._wyoming.services import Services

MAX_WAKE_WORDS = 2000  # Home Assistant waits 5 s to read them all, and shows them in a menu


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"give a number from 0 to 65535, not {text!r}")
    return int(text)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [-k TEXT] [--commands FILE] [options]"
    add, add_advanced = parser.add_argument, add_list_options(parser)
    add_commands_options(add, add_advanced)
    add("--host", default="127.0.0.1", help="0.0.0.0 for the network (default: this machine only)")
    add("--port", type=_port, default=10400, help="0 for any free one (default: 10400)")
    add_advanced(
        "--lm", action="append", default=[], metavar="FILE", help="from sylspot lm; repeatable"
    )
    add_save_audio_option(add_advanced)


def _wake_engine(options: argparse.Namespace, model: Model) -> SpottingEngine | None:
    if not options.keyword and not options.keywords:
        return None
    source = read_keywords(options)
    if len(source.names if isinstance(source, ListFile) else source) > MAX_WAKE_WORDS:
        raise SylspotError(f"too many wake words. Give at most {MAX_WAKE_WORDS:,}.")
    settings = read_settings(options)
    return SpottingEngine(source, settings, model, skip_bad_lines=options.skip_bad_lines)


def _command_engines(
    options: argparse.Namespace, model: Model, limits: CommandLimits
) -> list[CommandEngine]:
    """One for each language."""
    if not options.commands:
        return []
    from sylspot._grammar.compiling import compile_definitions
    from sylspot._grammar.sources import read_definitions

    languages = read_definitions(options.commands, options.lang, options.encoding)
    return [CommandEngine(compile_definitions(each, model, limits)) for each in languages]


def _load(options: argparse.Namespace) -> "Services":
    from sylspot._wyoming.services import Services
    from sylspot._wyoming.speech import open_engines

    model, lang = Model(options.model), options.lang and check_language(options.lang)
    limits = CommandLimits(options.min_confidence, options.end_pause)
    wake_engine = _wake_engine(options, model)
    engines = open_engines(options.lm, lang, model, _command_engines(options, model, limits))
    if options.save_audio and not wake_engine:
        raise SylspotError("--save-audio keeps the audio of hits. Give keywords.")
    saved = options.save_audio and SavedAudio(options.save_audio)
    services = Services(wake_engine, engines, options.min_confidence or 0, saved)
    if not services.wake_engine and not services.engines:
        raise SylspotError("nothing to serve. Give keywords, or an --lm that suits the model.")
    return services


def _summary(services: "Services") -> str:
    languages = ", ".join(services.engines) or "none"
    return f"Wake words: {len(services.wake_words):,}. Speech to text: {languages}."


def _reload(hangups: Iterator[None], options: argparse.Namespace, server: "Server") -> None:
    for _ in hangups:
        try:
            with explaining_failures():
                server.services = _load(options)
            say(f"the files were read again. {_summary(server.services)}")
        except (SylspotError, OSError) as error:
            say(f"warning: the old files stay in force. {error}")


def run(options: argparse.Namespace) -> int:
    if not find_spec("wyoming"):
        raise MissingExtra("serve", "serve")
    from sylspot._wyoming.server import Server

    hangups = catch_hangups()  # early: the files take a while to load
    server, stop = Server(_load(options), options.host, options.port), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    say(f"serving on {server.host}, port {server.port}. {_summary(server.services)} Ctrl-C stops.")
    threading.Thread(target=_reload, args=(hangups, options, server), daemon=True).start()
    if not ip_address(server.host).is_loopback:
        say("warning: Wyoming has no password or encryption. Keep this port to a trusted network.")
    server.run(stop)
    return 0
