"""The options that give a keyword list and its thresholds."""

import argparse
import warnings
from collections.abc import Callable

from sylspot._commands import add_column_option, add_commands_options, count, typed_text
from sylspot._compiler.list_file import ListFile, ListOptions, read_list
from sylspot._errors import SylspotError, SylspotWarning
from sylspot._keywords.parse import Line, number_lines
from sylspot._lang.accents import PAIRS, read_accents
from sylspot._lang.inventory import LANGUAGES
from sylspot._spotting.engine import BACKENDS, SpottingEngine


def add_list_options(parser: argparse.ArgumentParser) -> Callable[..., object]:
    """Returns the function that adds to the group of advanced options."""
    add = parser.add_argument
    add(
        "-k",
        "--keyword",
        type=typed_text,
        action="append",
        default=[],
        metavar="TEXT",
        help="a keyword; repeatable",
    )
    add("--keywords", action="append", default=[], metavar="FILE", help="a keyword on each line")
    add("--lang", metavar="|".join(LANGUAGES), help="the language spoken")
    add(
        "--false-alarms-per-hour",
        type=float,
        metavar="X",
        help="raise it if keywords are missed (default: 1)",
    )
    add = parser.add_argument_group("keyword files").add_argument
    add("--encoding", metavar="NAME", help="such as gbk or euc-kr (default: detected)")
    add_column_option(add)
    add("--skip-bad-lines", action="store_true", help="warn of unreadable keywords, and go on")
    add = parser.add_argument_group("advanced").add_argument
    add("--threshold", type=float, metavar="T", help="the least score of a hit, instead of a rate")
    add("--near-matches", action="store_true", help="also fire when one word or syllable differs")
    add(
        "--accents",
        action="append",
        default=[],
        metavar="PAIRS",
        help=f"Mandarin sounds that speakers may swap: all, or any of {','.join(PAIRS)}",
    )
    add("--model", metavar="FILE", help='a model of your own, or "small"')
    parser.set_defaults(top=None, backend="core")
    return add


def add_spotting_options(parser: argparse.ArgumentParser) -> None:
    add, add_advanced = parser.add_argument, add_list_options(parser)
    add_commands_options(add, add_advanced)
    add("--json", action="store_true", help="print one JSON object for each hit")
    add("--top", type=count, metavar="N", help="the N best keywords, whatever the threshold")
    add_advanced(
        "--backend", choices=BACKENDS, default="core", help="what runs the network (default: core)"
    )


def _warn_of_rate(listed: ListFile, options: argparse.Namespace) -> None:
    """The engine refuses any other rate that is not the list's own."""
    own = listed.options.false_alarms_per_hour
    if options.false_alarms_per_hour == 1 != own:
        warnings.warn(
            f"{listed.path}: a compiled list keeps its own {own} false alarms an hour. "
            "Export its text again to change that.",
            SylspotWarning,
            stacklevel=2,
        )


def read_keywords(options: argparse.Namespace) -> list[Line] | ListFile:
    lines = number_lines(options.keyword)
    for path in options.keywords:
        listed = read_list(path, encoding=options.encoding, column=options.column)
        if not isinstance(listed, ListFile):
            lines += listed
        elif options.keyword or len(options.keywords) > 1:
            raise SylspotError(f"{listed.path}: a compiled list takes no others. Give it alone.")
        else:
            _warn_of_rate(listed, options)
            return listed
    if not lines:
        raise SylspotError("no keywords. Give them with -k TEXT or --keywords FILE.")
    return lines


def read_settings(options: argparse.Namespace) -> ListOptions:
    rate = 1.0 if options.false_alarms_per_hour is None else options.false_alarms_per_hour
    accents = read_accents(options.accents)
    return ListOptions(options.lang, rate, options.threshold, accents, options.near_matches)


def build_engine(options: argparse.Namespace) -> SpottingEngine:
    settings = read_settings(options)
    return SpottingEngine(
        read_keywords(options),
        settings,
        options.model,
        options.backend,
        not options.top,
        skip_bad_lines=options.skip_bad_lines,
    )
