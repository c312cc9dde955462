"""sylspot explain: how a list is read, and why its keywords fire in a recording or do not."""

import argparse
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from sylspot._commands import for_each_file, typed_text
from sylspot._commands.audio_options import add_audio_options, audio_reader
from sylspot._commands.list_options import add_list_options, build_engine
from sylspot._errors import SylspotError
from sylspot._explain.confusion import Confusions
from sylspot._explain.findings import MOST_FOLLOWED, Hearing
from sylspot._explain.listing import Listing, Record
from sylspot._explain.picture import Picture
from sylspot._explain.text import describe_finding, describe_keyword
from sylspot._terminal import as_json_line, printable, say


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [FILE...] -k TEXT [options]"
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="recordings; with none, the list is explained")
    add_list_options(parser)
    add(
        "--only",
        type=typed_text,
        action="append",
        default=[],
        metavar="TEXT",
        help="explain just this keyword or label; repeatable",
    )
    add("--json", action="store_true", help="print one JSON object for each keyword, hit or miss")
    add("--picture", type=Path, metavar="OUT", help="draw the best matches in a .png or .svg file")
    add_audio_options(parser)


def _print(record: Record, describe: Callable[[Record], list[str]], as_json: bool) -> None:
    if as_json:
        text = as_json_line(record, sys.stdout.encoding or "ascii")
    else:
        text = "".join(f"{printable(line)}\n" for line in describe(record))
    print(text, flush="file" in record)


def _explain_list(listing: Listing, only: list[int], as_json: bool) -> None:
    pairs = [(keyword, entry) for keyword, own in enumerate(listing.entries_of) for entry in own]
    near = Confusions([listing.reading(e) for _, e in pairs], [k for k, _ in pairs]).near
    for keyword in only or near:
        record = listing.name(keyword)
        record["readings"] = list(map(listing.describe, listing.entries_of[keyword]))
        record["confusable"] = [{**listing.name(k), "why": why} for k, why in near[keyword].items()]
        _print(record, describe_keyword, as_json)


def run(options: argparse.Namespace) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own cannot end a read in libsndfile
    if options.picture and not options.files:
        raise SylspotError("a picture is of a recording. Give an audio file too.")
    picture = options.picture and Picture(options.picture, [*options.files, *options.keywords])
    listing = Listing(build_engine(options))
    only = listing.find(options.only)
    if not options.files:
        _explain_list(listing, only, options.json)
    elif not only and len(listing.entries_of) > MOST_FOLLOWED:
        say("a long list, so only its hits and nearest misses are shown. --only TEXT shows any.")

    def explain(file: str) -> None:
        for finding in Hearing(listing, only).run(audio_reader(options)(file)):
            finding = finding._replace(record={"file": file, **finding.record})
            _print(finding.record, describe_finding, options.json)
            if picture:
                picture.offer(finding)

    status = for_each_file(options.files, explain)
    if picture and not picture.save(listing):
        say(f"{picture.path} was not written, because nothing was matched.")
    return status
