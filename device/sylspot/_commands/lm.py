"""sylspot lm: a language model from text, or from an ARPA file."""

import argparse
from pathlib import Path

from sylspot._commands import add_column_option, amount
from sylspot._lang.inventory import LANGUAGES
from sylspot._replacing import check_suffix
from sylspot._terminal import say


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s TEXT... --lang LANG --out FILE [options]"
    add = parser.add_argument
    add("files", type=Path, nargs="+", metavar="TEXT", help="sentences, or one ARPA file")
    add("--lang", metavar="|".join(LANGUAGES), required=True, help="the language of the text")
    add(
        "--out",
        type=Path,
        required=True,
        metavar="FILE",
        help="ARPA if it ends in .arpa",
    )
    add("--verbatim", action="store_true", help="the text lists what will be said, word for word")
    add = parser.add_argument_group("advanced").add_argument
    add("--order", type=int, choices=range(1, 6), help="the longest n-gram (default: 3)")
    add("--lexicon", metavar="FILE", help="from sylspot lexicon (default: learnt from the text)")
    add(
        "--prune",
        type=amount,
        default=0,
        metavar="X",
        help="drop n-grams that gain less perplexity, such as 1e-7",
    )
    add("--test", type=Path, metavar="FILE", help="print the perplexity of this text")
    add("--encoding", metavar="NAME", help="of the text (default: detected)")
    add_column_option(add)


def run(options: argparse.Namespace) -> int:
    from sylspot_export.ngrams.pipeline import write_language_model

    check_suffix(options.out, ".lm", ".arpa")
    say(f"wrote {options.out}: {write_language_model(options)}")
    return 0
