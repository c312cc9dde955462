"""The sylspot command."""

import argparse
import io
import os
import signal
import sys
import threading
import warnings
from pathlib import Path

from sylspot import __version__
from sylspot._console import print_hits, say, with_meter
from sylspot._errors import SylspotError
from sylspot._files import stream_audio
from sylspot._keywords import Line, number_lines
from sylspot._lang.accents import PAIRS, read_accents
from sylspot._lang.inventory import LANGUAGES
from sylspot._list_file import ListFile, Options, read_list
from sylspot._microphone import Microphone, list_devices
from sylspot._model import Model
from sylspot._search import BACKENDS, Search

_FILE_FAILED, _CANNOT_START, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141
_LEARNING_RATE, _SELF_TRAINING_RATE = 2e-3, 1e-4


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
    add("--confidence", type=float, default=0.9, metavar="C", help="of a kept label (default: 0.9)")
    add(
        "--workers",
        type=_count,
        metavar="N",
        help="processes (default: one for each core, up to 8)",
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sylspot", description="Hears typed keywords in speech, offline.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"sylspot {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    spot = commands.add_parser("spot", help="find keywords in audio files", allow_abbrev=False)
    spot.add_argument("files", nargs="+", metavar="FILE", help="WAV, FLAC, MP3, Ogg or AIFF")
    _add_search_options(spot)
    spot.set_defaults(run=_spot)
    listen = commands.add_parser("listen", help="hear keywords on a microphone", allow_abbrev=False)
    _add_search_options(listen)
    listen.add_argument("--device", help="a microphone's number, or a part of its name")
    listen.add_argument("--list-devices", action="store_true", help="list the microphones")
    listen.set_defaults(run=_listen)
    export = commands.add_parser("export", help="write for a device", allow_abbrev=False)
    _add_export_options(export)
    export.set_defaults(run=_export)
    demo = commands.add_parser("demo", help="listen in a browser", allow_abbrev=False)
    _add_list_options(demo)
    demo.add_argument("--port", type=int, default=8000, help="on this machine (default: 8000)")
    demo.set_defaults(run=_demo, top=None, backend="core")
    train = commands.add_parser("train", help="train a model on speech corpora", allow_abbrev=False)
    _add_training_options(train)
    train.set_defaults(run=_train)
    return parser


def _keywords(options: argparse.Namespace) -> list[Line] | ListFile:
    lines = number_lines(options.keyword)
    for listed in map(read_list, options.keywords):
        if not isinstance(listed, ListFile):
            lines += listed
        elif options.keyword or len(options.keywords) > 1:
            raise SylspotError(f"{listed.path}: a compiled list takes no others. Give it alone.")
        else:
            return listed
    if not lines:
        raise SylspotError("no keywords. Give them with -k TEXT or --keywords FILE.")
    return lines


def _search(options: argparse.Namespace) -> Search:
    rate, accents = options.false_alarms_per_hour, read_accents(options.accents)
    settings = Options(options.lang, rate, options.threshold, accents)
    return Search(_keywords(options), settings, options.model, options.backend, not options.top)


def _spot(options: argparse.Namespace) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own cannot end a read in libsndfile
    search, status, found = _search(options), 0, 0
    for file in options.files:
        try:
            hits = search.run(stream_audio(file), options.top)
            found += print_hits(hits, file, options.json, bool(options.top))
        except SylspotError as error:
            say(error)
            status = _FILE_FAILED
    if not found and not status and sys.stderr.isatty():
        say("no hits. --top 3 shows the nearest misses.")
    return status


def _listen(options: argparse.Namespace) -> int:
    if options.list_devices:
        print("\n".join(list_devices()))
        return 0
    search, microphone, stop = _search(options), Microphone(options.device), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    say(f'listening to "{microphone.name}" at {microphone.rate} Hz. Ctrl-C stops.')
    hits = search.run(with_meter(microphone.blocks(stop)), options.top)
    print_hits(hits, None, options.json, bool(options.top))
    return 0


def _export(options: argparse.Namespace) -> int:
    from sylspot_export import targets

    if options.kind == "onnx":
        targets.write_onnx(Model(options.model), options.out)
    else:
        writers = {"list": targets.write_list, "c": targets.write_c, "web": targets.write_web}
        writers[options.kind](_search(options), options.out)
    say(f"wrote {options.out}")
    return 0


def _demo(options: argparse.Namespace) -> int:
    from sylspot_export.web import serve_page

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that its folder is removed
    serve_page(_search(options), options.port)
    return 0


def _train(options: argparse.Namespace) -> int:
    try:
        from sylspot_export.command import train
        from sylspot_export.self_training import Unlabelled
    except ModuleNotFoundError as error:
        raise SylspotError(
            f'training needs {error.name}. In the checkout, run: pip install ".[train]"'
        ) from error
    if not options.recipe and not options.unlabelled:
        raise SylspotError("nothing to train on. Give a recipe, --unlabelled DIR, or both.")
    init, rate, unlabelled = options.init, _LEARNING_RATE, None
    if options.unlabelled:
        init, rate = init or "shipped", _SELF_TRAINING_RATE
        unlabelled = Unlabelled(options.unlabelled, options.lang, options.confidence)
    rate = rate if options.learning_rate is None else options.learning_rate
    minutes, workers = options.minutes, options.workers
    train(options.recipe, options.data, options.work, minutes, rate, init, workers, unlabelled)
    return 0


def main() -> int:
    parser = _parser()
    options, rest = parser.parse_known_args()
    if rest and (options.command != "spot" or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    elif rest:
        options.files += rest  # argparse takes no more files once it has seen an option
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    try:
        return int(options.run(options))
    except SylspotError as error:
        say(error)
        return _CANNOT_START
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Or Python fails again, when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        say(f"{error.filename or 'cannot write'}: {error.strerror}. Check the path and the disk.")
        return _CANNOT_START
