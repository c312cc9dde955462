"""sylspot spot: keywords in files and folders."""

import argparse
import signal
import sys
import warnings
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path

from sylspot._archive.batch import Batch
from sylspot._archive.folders import find_recordings, is_stream
from sylspot._archive.hit_formats import FORMATS, Format
from sylspot._commands import FILE_FAILED, count, for_each_file
from sylspot._commands.audio_options import add_audio_options, audio_reader
from sylspot._commands.command_options import (
    build_command_engine,
    build_listening_engine,
    has_only_commands,
    read_limits,
    refuse_with_commands,
)
from sylspot._commands.list_options import add_spotting_options, build_engine
from sylspot._errors import SylspotError, SylspotWarning
from sylspot._replacing import check_suffix
from sylspot._signals import before_dying
from sylspot._spotting.hit_lines import print_hits
from sylspot._terminal import printable, say, show_status

_FORMAT_OF_SUFFIX = {".csv": "csv", ".json": "json", ".jsonl": "json"}


def _not_empty(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("it is empty")
    return text


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... -k TEXT [options]"
    parser.add_argument("files", nargs="+", metavar="FILE", help="audio, video or a folder of them")
    add_spotting_options(parser)
    add = parser.add_argument_group("many recordings").add_argument
    add("--output", type=_not_empty, metavar="PATH", help="write here; the same command resumes")
    add("--format", choices=FORMATS, help="default: by the suffix of --output, or else table")
    add("--jobs", type=count, metavar="N", help="files to search at once (default: 1)")
    add("--scheduler", type=_not_empty, metavar="ADDRESS", help="search on this Dask cluster")
    add_audio_options(parser)


def _format(options: argparse.Namespace) -> Format:
    if options.json and options.format not in (None, "json"):
        raise SylspotError(f"--json and --format {options.format} disagree. Give one of them.")
    check_suffix(output := Path(options.output or ""), *_FORMAT_OF_SUFFIX, ".txt")
    implied = _FORMAT_OF_SUFFIX.get(output.suffix.lower(), "table")
    return Format("json" if options.json else options.format or implied, bool(options.top))


def _labels_go_to_folder(output: str | None, files: list[str]) -> bool:
    if output and not output.lower().endswith(".txt"):
        return True
    if len(files) > 1:
        raise SylspotError("Audacity takes labels for one recording. Give a folder as --output.")
    return False


def _print_bytes(data: bytes) -> None:
    show_status()
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def _print_csv(batch: Batch, files: list[str], form: Format) -> None:
    """The header waits for the first hit, which is all that tells of a pipe's channels."""
    has_header = False
    with closing(batch.in_order(files)) as searches:
        for at, (file, found) in enumerate(searches):
            hits = batch.reported(found)
            if not has_header and (first := next(hits, None)):
                later = (is_stream(name) or batch.has_channels(name) for name in files[at + 1 :])
                form = replace(form, with_channel=bool(first.channel) or any(later))
                _print_bytes(form.header())
                has_header, hits = True, chain([first], hits)
            for line in form.lines(file, hits):
                _print_bytes(line)
    if not has_header:
        _print_bytes(form.header())


def _print(batch: Batch, files: list[str], form: Format) -> None:
    with closing(batch.in_order(files)) as searches:
        for file, hits in searches:
            if form.name in ("table", "json"):  # these follow the terminal's encoding
                print_hits(batch.reported(hits), file, form.name == "json", form.ranked)
            else:
                for line in form.lines(file, batch.reported(hits)):
                    _print_bytes(line)


def _print_commands(options: argparse.Namespace, files: list[str], form: Format) -> int:
    """Returns the exit status."""
    refuse_with_commands(options, "top", "output", "jobs", "scheduler")
    if form.name not in ("table", "json"):
        raise SylspotError(f"--format {form.name} has no place for a command's slots. Use --json.")
    build = build_command_engine if has_only_commands(options) else build_listening_engine
    engine, read = build(options), audio_reader(options)

    def hear(file: str) -> None:
        heard = print_hits(engine.events(read(file)), file, form.name == "json", False)
        if not heard and sys.stderr.isatty():
            say(printable(f"{file}: nothing was heard."))

    return for_each_file(files, hear)


def run(options: argparse.Namespace) -> int:
    # Python's own cannot end a read in libsndfile. Workers and state need no farewell.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    read_limits(options)
    form, (files, errors) = _format(options), find_recordings(options.files)
    if options.commands:
        for error in errors:
            say(printable(error))
        status = _print_commands(options, files, form)
        return FILE_FAILED if errors else status
    label_folder = form.name == "audacity" and _labels_go_to_folder(options.output, files)
    if options.output and (stream := next(filter(is_stream, files), None)):
        raise SylspotError(f"{stream}: a pipe cannot be resumed. Use > instead of --output.")
    batch = Batch(build_engine(options), audio_reader(options), options)
    warnings.simplefilter("always", SylspotWarning, append=True)  # as if each had its own worker
    for error in errors:
        batch.fail(error)
    if not options.output:
        (_print_csv if form.name == "csv" else _print)(batch, files, form)
    elif files:
        from sylspot._archive.output import Output
        from sylspot._archive.resume import run_to_output

        output = Output(options.output, label_folder, options.files)
        with before_dying(lambda: say("stopped. The same command resumes."), "SIGINT"):
            run_to_output(batch, files, form, output)
    if not batch.hit_count and not batch.failed and sys.stderr.isatty():
        say("no hits. --top 3 shows the nearest misses.")
    return FILE_FAILED if batch.failed else 0
