"""sylspot search: index documents or names, and find them by voice."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from sylspot._acoustic.model import Model
from sylspot._commands import FILE_FAILED, add_column_option, count, typed_text
from sylspot._commands.queries import add_query_options, answer_queries, check_source, print_result
from sylspot._errors import SylspotError
from sylspot._lang.inventory import LANGUAGES
from sylspot._recognition.engine import RecognitionEngine, Transcript
from sylspot._recognition.index import QUERY_NBEST, Index
from sylspot._replacing import check_suffix
from sylspot._spotting.hit_lines import channel_column, channel_field
from sylspot._terminal import printable, say

_SHOWN = 100  # characters of an entry, outside JSON


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s INDEX --build SOURCE... --lang LANG [options]\n"
        "       %(prog)s INDEX (FILE... | --microphone | --text QUERY) [options]"
    )
    add = parser.add_argument
    add("index", type=Path, metavar="INDEX", help="the index's file")
    add("--top", type=count, default=5, metavar="N", help="the N best entries (default: 5)")
    add("--text", type=typed_text, metavar="QUERY", help="a typed query, instead of a spoken one")
    add = parser.add_argument_group("indexing").add_argument
    add(
        "--build",
        type=Path,
        nargs="+",
        action="extend",
        metavar="SOURCE",
        help="a file with an entry on each line, or a folder of .txt and .md documents",
    )
    add("--lang", metavar="|".join(LANGUAGES), help="the language of the entries")
    add("--encoding", metavar="NAME", help="of the text (default: detected)")
    add_column_option(add)
    add_query_options(parser)


def _build(options: argparse.Namespace) -> int:
    from sylspot_export.ngrams.search_index import read_entries, write_index

    if options.files or options.microphone or options.text is not None:
        raise SylspotError("--build takes no query. Search in a command of its own.")
    check_suffix(options.index, ".index", ".db", ".sqlite", ".sqlite3")
    failures: list[object] = []

    def fail(error: object) -> None:
        failures.append(error)
        say(f"warning: left out {printable(str(error))}")

    entries = read_entries(options.build, options.lang, options.encoding, options.column, fail)
    write_index(entries, options.lang, options.index)
    say(f"wrote {options.index}: {len(entries):,} entries")
    return FILE_FAILED if failures else 0


def run(options: argparse.Namespace) -> int:
    def answer(file: str | None, transcripts: Sequence[Transcript]) -> None:
        entries = index.find(list(transcripts), options.top)
        if transcripts and not options.json and options.text is None:
            say(f'heard "{transcripts[0].text}", with confidence {transcripts[0].confidence:.2f}')
        if transcripts and not entries:
            say("no entry matches.")
        for rank, found in enumerate(entries, 1):
            fields = {"file": file, "rank": rank, **found._asdict()}
            fields |= {"heard": transcripts[0].text, "confidence": transcripts[0].confidence}
            place = f"{found.source}:{found.line}" if found.line else found.source
            channel = transcripts[0].channel
            columns = [file, channel_column(channel), f"#{rank}", found.text[:_SHOWN], f"({place})"]
            print_result(fields | channel_field(channel), columns, options.json)

    if options.build:
        return _build(options)
    if options.text is None:
        check_source(options, " For a typed query give --text, and to index give --build.")
    elif options.files or options.microphone:
        raise SylspotError("--text takes the place of audio. Give one or the other.")
    elif re.search("[\ud800-\udfff]", options.text):
        raise SylspotError("--text is not UTF-8. Set the terminal and LANG to one encoding.")
    index = Index(options.index)
    if options.lang not in (None, index.lang):
        raise SylspotError(f"{options.index}: its language is {index.lang}. Leave out --lang.")
    if options.text is not None:
        answer(None, [Transcript(options.text, 1, 1)])
        return 0
    engine = RecognitionEngine(index.language_model(), Model(options.model), QUERY_NBEST)
    return answer_queries(engine, options, answer)
