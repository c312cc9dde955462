"""The sylspot command."""

import argparse
import io
import os
import signal
import sys
import threading
import warnings
from functools import partial

from sylspot._arguments import build_parser
from sylspot._console import print_hits, say, with_meter
from sylspot._errors import SylspotError
from sylspot._files import stream_audio
from sylspot._keywords import Line, number_lines
from sylspot._lang.accents import read_accents
from sylspot._list_file import ListFile, Options, read_list
from sylspot._microphone import Microphone, list_devices
from sylspot._model import Model
from sylspot._search import Search

_FILE_FAILED, _CANNOT_START, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141
_LEARNING_RATE, _SELF_TRAINING_RATE = 2e-3, 1e-4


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
    from sylspot_export import c_tables, targets, web

    if options.kind == "list":
        targets.write_list(_search(options), options.out)
    elif options.kind != "onnx":
        write = c_tables.write_tables if options.kind == "c" else web.write_page
        targets.write_folder(partial(write, _search(options)), options.out)
    elif options.keyword or options.keywords:
        raise SylspotError("the ONNX network holds no keywords. Leave them out.")
    else:
        targets.write_folder(partial(targets.write_onnx, Model(options.model)), options.out)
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


_COMMANDS = {"spot": _spot, "listen": _listen, "export": _export, "demo": _demo, "train": _train}


def main() -> int:
    parser = build_parser()
    options, rest = parser.parse_known_args()
    if rest and (options.command != "spot" or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    elif rest:
        options.files += rest  # argparse takes no more files once it has seen an option
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    try:
        return _COMMANDS[options.command](options)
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
