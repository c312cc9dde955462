"""sylspot export: a list or the network, for a device."""

import argparse
from functools import partial
from pathlib import Path

from sylspot._acoustic.model import Model
from sylspot._commands import add_commands_options
from sylspot._commands.command_options import (
    build_grammar,
    build_listening_engine,
    has_only_commands,
    read_limits,
)
from sylspot._commands.list_options import add_list_options, build_engine
from sylspot._errors import SylspotError
from sylspot._replacing import check_suffix
from sylspot._terminal import say


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s KIND OUT -k TEXT [options]"
    add = parser.add_argument
    kinds = ("list", "c", "arduino", "web", "onnx")
    add(
        "kind",
        choices=kinds,
        metavar="KIND",
        help="list (compiled keywords), c, arduino, web or onnx (the network alone)",
    )
    add("out", type=Path, metavar="OUT", help="the list's file, or the folder to write in")
    add_commands_options(add, add_list_options(parser))


def run(options: argparse.Namespace) -> int:
    from sylspot_export.targets import kits, web, writing

    read_limits(options)
    write_core = {"c": kits.write_c, "arduino": kits.write_arduino}.get(options.kind)
    if options.commands and not write_core:
        raise SylspotError("only C tables hold commands. Use export c, or leave out --commands.")
    if write_core and has_only_commands(options):
        grammar = build_grammar(options, Model(options.model))
        writing.write_folder(partial(write_core, grammar), options.out)
    elif options.kind == "list":
        check_suffix(options.out, ".list")
        writing.write_list(build_engine(options), options.out)
    elif options.kind != "onnx":
        write = write_core or web.write_page
        writing.write_folder(partial(write, build_listening_engine(options)), options.out)
    elif options.keyword or options.keywords:
        raise SylspotError("the ONNX network holds no keywords. Leave them out.")
    else:
        writing.write_folder(partial(writing.write_onnx, Model(options.model)), options.out)
    say(f"wrote {options.out}")
    return 0
