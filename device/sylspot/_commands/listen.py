"""sylspot listen: keywords and commands on a microphone."""

import argparse
import threading
from collections.abc import Iterable, Iterator

from sylspot._audio.channels import Sound
from sylspot._audio.recent import RecentChannels
from sylspot._audio.searches import Searches
from sylspot._commands import add_save_audio_option
from sylspot._commands.audio_options import add_channel_options, channel_choice
from sylspot._commands.command_options import (
    build_command_engine,
    build_listening_engine,
    has_only_commands,
    read_limits,
    refuse_with_commands,
)
from sylspot._commands.hangups import catch_hangups
from sylspot._commands.hit_program import HitProgram
from sylspot._commands.list_options import add_spotting_options
from sylspot._commands.live_audio import microphone_blocks
from sylspot._errors import SylspotError
from sylspot._microphone.portaudio import list_devices
from sylspot._results import Command
from sylspot._spotting.engine import Event, Hit
from sylspot._spotting.hit_lines import print_hits
from sylspot._spotting.live import LiveStream
from sylspot._spotting.saved_audio import SavedAudio
from sylspot._system import explaining_failures
from sylspot._terminal import say


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s -k TEXT [options]"
    add_spotting_options(parser)
    parser.add_argument("--device", help="a microphone's number, or a part of its name")
    parser.add_argument("--list-devices", action="store_true", help="list the microphones")
    add_channel_options(parser)
    parser.add_argument(
        "--reference-device", metavar="DEVICE", help="the same, from a second input or a monitor"
    )
    parser.add_argument("--exec", metavar="PROGRAM", help="run it on each hit and command")
    add_save_audio_option(parser.add_argument)


def _reread_lists(hangups: Iterator[None], options: argparse.Namespace, live: LiveStream) -> None:
    for _ in hangups:
        try:
            with explaining_failures():
                live.replace(build_listening_engine(options))
            say(f"the list was read again. Keywords: {len(live.engine.names):,}.")
        except (SylspotError, OSError) as error:
            say(f"warning: the old list stays in force. {error}")


def _hear(
    live: LiveStream | Searches[Command], blocks: Iterable[Sound], recent: RecentChannels
) -> Iterator[Event]:
    for block in blocks:
        recent.add(block)
        yield from live.feed(block)
    yield from live.flush()


def _start_stream(options: argparse.Namespace) -> LiveStream | Searches[Command]:
    if has_only_commands(options):
        return build_command_engine(options).live_stream()
    hangups = catch_hangups()  # early: a long list takes a while to load
    live = LiveStream(build_listening_engine(options))
    threading.Thread(target=_reread_lists, args=(hangups, options, live), daemon=True).start()
    return live


def run(options: argparse.Namespace) -> int:
    if options.list_devices:
        print("\n".join(list_devices()))
        return 0
    if options.top and options.exec is not None:
        raise SylspotError("--top ranks keywords that may not have been said. Leave out --exec.")
    read_limits(options)
    refuse_with_commands(options, "top")
    if options.save_audio and (options.top or has_only_commands(options)):
        raise SylspotError("--save-audio keeps the audio of hits. Give keywords, and no --top.")
    source = (options.device, channel_choice(options), options.reference_device)
    if options.top:
        engine = build_listening_engine(options)
        hits = engine.run(microphone_blocks(*source), options.top)
        print_hits(hits, None, options.json, True)
        return 0
    program = None if options.exec is None else HitProgram(options.exec)
    saved, recent = options.save_audio and SavedAudio(options.save_audio), RecentChannels()
    for hit in _hear(_start_stream(options), microphone_blocks(*source), recent):
        if program:
            program.start(hit)
        print_hits([hit], None, options.json, False)
        if saved and isinstance(hit, Hit):
            saved.save(hit, recent.channels[hit.channel or 1])
    if program:
        program.finish()
    return 0
