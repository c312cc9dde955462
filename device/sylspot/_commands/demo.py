"""sylspot demo: keywords in a browser."""

import argparse
import signal

from sylspot._commands.list_options import add_list_options, build_engine


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s -k TEXT [options]"
    add_list_options(parser)
    parser.add_argument("--port", type=int, default=8000, help="on this machine (default: 8000)")


def run(options: argparse.Namespace) -> int:
    from sylspot_export.targets.web import serve_page

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that its folder is removed
    serve_page(build_engine(options), options.port)
    return 0
