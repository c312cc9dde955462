"""sylspot recognize: the words of a short query."""

import argparse
from collections.abc import Sequence

from sylspot._commands import add_commands_options, count
from sylspot._commands.command_options import read_limits
from sylspot._commands.queries import add_query_options, answer_queries, check_source, print_result
from sylspot._lang.inventory import LANGUAGES
from sylspot._recognizer import open_engine
from sylspot._results import Command, Transcript
from sylspot._spotting.hit_lines import channel_column, channel_field, meaning_of


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (FILE... | --microphone) --lang LANG [options]"
    add = parser.add_argument
    add("--lang", metavar="|".join(LANGUAGES), help="the language spoken")
    add("--lm", metavar="FILE", help="your own language model: ARPA, or from sylspot lm")
    add_commands_options(add, add)
    add("--nbest", type=count, default=1, metavar="N", help="the N best texts (default: 1)")
    add_query_options(parser)
    add("--encoding", metavar="NAME", help="of the commands (default: detected)")


def run(options: argparse.Namespace) -> int:
    def answer(file: str | None, transcripts: Sequence[Transcript]) -> None:
        for each in transcripts:
            fields: dict[str, object] = {
                "file": file,
                "rank": each.rank,
                "text": each.text,
                "confidence": each.confidence,
            }
            rank = f"#{each.rank}" * (options.nbest > 1)
            columns = [
                file,
                channel_column(each.channel),
                rank,
                f"{each.confidence:.2f}",
                each.text,
            ]
            if isinstance(each, Command):
                fields |= {"intent": each.intent, "slots": each.slots}
                columns.append(meaning_of(each))
            print_result(fields | channel_field(each.channel), columns, options.json)

    check_source(options)
    sources = (options.lang, options.lm, options.commands or None)
    engine = open_engine(
        *sources, options.nbest, options.model, read_limits(options), options.encoding
    )
    return answer_queries(engine, options, answer)
