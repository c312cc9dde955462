"""The sylspot command. It imports only the command that was asked for, so as to start quickly."""

import argparse
import io
import os
import sys
import warnings
from importlib import import_module
from pathlib import Path

from sylspot import __version__
from sylspot._errors import SylspotError
from sylspot._system import explaining_failures

_CANNOT_START, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141
_COMMANDS = {
    "spot": "find keywords in audio files",
    "listen": "hear keywords on a microphone",
    "explain": "show how keywords are read, and why they fire or do not",
    "learn": "learn a keyword of any language from three recordings",
    "recognize": "write down a short spoken query",
    "search": "index documents or names, and find them by voice",
    "serve": "give wake words and speech to text to Home Assistant",
    "export": "write a compiled list, C sources, a web page or ONNX",
    "demo": "listen in a browser",
    "lexicon": "learn word pieces or collocations from text",
    "lm": "build a language model from text or an ARPA file",
    "train": "train a model on speech corpora",
}


def _parse_and_run() -> int:
    parser = argparse.ArgumentParser(
        prog="sylspot", description="Hears typed keywords in speech, offline.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"sylspot {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    chosen = next((word for word in sys.argv[1:] if not word.startswith("-")), None)
    for name, summary in _COMMANDS.items():
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            command = import_module(f"sylspot._commands.{name}")
            command.add_options(own)
    options, rest = parser.parse_known_args()
    if rest and ("files" not in options or any(w.startswith("-") and w != "-" for w in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    elif rest:
        options.files = [*options.files, *rest]  # argparse takes no more after an option
    return int(command.run(options))


def _run() -> int:
    from sylspot._terminal import say

    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    try:
        with explaining_failures():
            return _parse_and_run()
    except SylspotError as error:
        say(error)
    except BrokenPipeError:
        # Or Python fails again, when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        cause = error.strerror or error
        say(f"{error.filename or 'cannot write'}: {cause}. Check the path and the disk.")
    return _CANNOT_START


def main() -> int:
    if None in (sys.stdout, sys.stderr):  # closed by whoever started the command
        nowhere = Path(os.devnull).open("w")  # noqa: SIM115
        sys.stdout, sys.stderr = sys.stdout or nowhere, sys.stderr or nowhere
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # No command multiplies large matrices in NumPy, and starting its threads takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        return _run()
    except KeyboardInterrupt:
        return _INTERRUPTED
