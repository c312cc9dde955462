"""The options of the sylspot command."""

import argparse
from pathlib import Path

from sylspot import __version__
from sylspot._lang.accents import PAIRS
from sylspot._lang.inventory import LANGUAGES
from sylspot._search import BACKENDS


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number from 1, not {text!r}")
    return int(text)


def _add_list_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-k", "--keyword", action="append", default=[], metavar="TEXT", help="a keyword; repeatable"
    )
    add("--keywords", action="append", default=[], metavar="FILE", help="a keyword on each line")
    add(
        "--lang",
        metavar="|".join(LANGUAGES),
        help="the language spoken; it settles hanzi or kanji, pinyin or English, and digits",
    )
    add(
        "--accents",
        action="append",
        default=[],
        metavar="PAIRS",
        help=f"Mandarin sounds that speakers may swap: all, or any of {','.join(PAIRS)}",
    )
    add(
        "--false-alarms-per-hour",
        type=float,
        default=1.0,
        metavar="X",
        help="for the whole list (default: 1)",
    )
    add("--threshold", type=float, metavar="T", help="the least score of a hit, instead of a rate")
    add("--model", metavar="FILE", help="a model other than the shipped one")


def _add_search_options(parser: argparse.ArgumentParser) -> None:
    _add_list_options(parser)
    add = parser.add_argument
    add("--json", action="store_true", help="print one JSON object for each hit")
    add("--top", type=_count, metavar="N", help="the N best keywords, whatever the threshold")
    add("--backend", choices=BACKENDS, default="core", help="what runs the network (default: core)")


def _add_export_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "kind", choices=("list", "c", "web", "onnx"), help="a list, C tables, a page or the network"
    )
    add("out", type=Path, help="the list's file, or the folder to write in")
    _add_list_options(parser)
    parser.set_defaults(top=None, backend="core")


def _add_training_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recipe", type=Path, nargs="?", help="a TOML file that lists the corpora")
    add("--data", type=Path, help="the folder that its paths are under (default: its own)")
    add("--work", type=Path, required=True, help="the folder for caches, checkpoints and the model")
    add("--minutes", type=float, default=120.0, help="the length of the schedule (default: 120)")
    add("--init", metavar="FILE", help='a model to train on from, or "shipped"')
    add(
        "--learning-rate",
        type=float,
        metavar="R",
        help="its peak (default: 0.002, or 0.0001 with --unlabelled)",
    )
    add("--unlabelled", type=Path, metavar="DIR", help="audio for the model to label and train on")
    add("--lang", metavar="|".join(LANGUAGES), help="the language of that audio")
    add(
        "--confidence",
        type=float,
        default=0.75,
        metavar="C",
        help="to keep a label (default: 0.75)",
    )
    add(
        "--workers",
        type=_count,
        metavar="N",
        help="processes (default: one for each core, up to 8)",
    )


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sylspot", description="Hears typed keywords in speech, offline.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"sylspot {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    spot = commands.add_parser("spot", help="find keywords in audio files", allow_abbrev=False)
    spot.add_argument("files", nargs="+", metavar="FILE", help="WAV, FLAC, MP3, Ogg or AIFF")
    _add_search_options(spot)
    listen = commands.add_parser("listen", help="hear keywords on a microphone", allow_abbrev=False)
    _add_search_options(listen)
    listen.add_argument("--device", help="a microphone's number, or a part of its name")
    listen.add_argument("--list-devices", action="store_true", help="list the microphones")
    export = commands.add_parser("export", help="write for a device", allow_abbrev=False)
    _add_export_options(export)
    demo = commands.add_parser("demo", help="listen in a browser", allow_abbrev=False)
    _add_list_options(demo)
    demo.add_argument("--port", type=int, default=8000, help="on this machine (default: 8000)")
    demo.set_defaults(top=None, backend="core")
    train = commands.add_parser("train", help="train a model on speech corpora", allow_abbrev=False)
    _add_training_options(train)
    return parser
