"""What recognize and search share: spoken queries, from files or the microphone."""

import argparse
import signal
import sys
from collections.abc import Callable, Sequence
from itertools import pairwise

from sylspot._commands import for_each_file
from sylspot._commands.audio_options import add_audio_options, audio_reader, channel_choice
from sylspot._commands.live_audio import microphone_blocks
from sylspot._errors import SylspotError
from sylspot._grammar.stream import CommandEngine
from sylspot._recognition.engine import RecognitionEngine, Transcript
from sylspot._terminal import as_json_line, printable, say, show_status

Answer = Callable[[str | None, Sequence[Transcript]], None]
Engine = RecognitionEngine | CommandEngine


def add_query_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="a recording of one query, or - for a pipe")
    add("--microphone", action="store_true", help="answer each query that is spoken, until Ctrl-C")
    add("--device", help="a microphone's number, or a part of its name")
    add("--json", action="store_true", help="print one JSON object for each result")
    add("--model", metavar="FILE", help='an acoustic model of your own, or "small"')
    add_audio_options(parser)


def check_source(options: argparse.Namespace, other_ways: str = "") -> None:
    is_live = options.microphone or options.device is not None
    if options.files and is_live:
        raise SylspotError(
            "--microphone and --device take no audio files. Leave out one or the other."
        )
    if not options.files and not is_live:
        raise SylspotError(f"no query. Give audio files or --microphone.{other_ways}")


def print_result(fields: dict[str, object], columns: list[str | None], as_json: bool) -> None:
    line = as_json_line(fields, sys.stdout.encoding or "ascii")
    show_status()
    print(line if as_json else printable("  ".join(filter(None, columns))), flush=True)


def _answer_each(file: str | None, transcripts: Sequence[Transcript], answer: Answer) -> None:
    """There may be several queries or channels, and each one's ranks start again."""
    starts = [at for at, each in enumerate(transcripts) if not at or each.rank == 1]
    for start, end in pairwise([*starts, len(transcripts)]):
        answer(file, transcripts[start:end])


def _listen(engine: Engine, options: argparse.Namespace, answer: Answer) -> None:
    stream = engine.live_stream()
    for block in microphone_blocks(options.device, channel_choice(options)):
        _answer_each(None, stream.feed(block), answer)
    _answer_each(None, stream.flush(), answer)


def answer_queries(engine: Engine, options: argparse.Namespace, answer: Answer) -> int:
    """Returns the exit status."""
    if not options.files:
        _listen(engine, options, answer)
        return 0
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own cannot end a read in libsndfile

    def hear(file: str) -> None:
        transcripts = engine.run(audio_reader(options)(file))
        if not transcripts and sys.stderr.isatty():
            sought = "command" if isinstance(engine, CommandEngine) else "speech"
            say(printable(f"{file}: no {sought} was heard."))
        _answer_each(file, transcripts, answer)

    return for_each_file(options.files, hear)
