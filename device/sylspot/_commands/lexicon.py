"""sylspot lexicon: the tokens of a language model, learnt from text."""

import argparse
from pathlib import Path

from sylspot._commands import add_column_option, amount, count
from sylspot._errors import SylspotError
from sylspot._replacing import check_suffix
from sylspot._terminal import say

_SIZE = 20_000  # more make longer tokens, which need more text to be counted well
_USED_BY = {"criterion": ("pieces",), "least_gain": ("pieces", "collocations")}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s TEXT... (--out FILE | --show FILE) [options]"
    add, task = parser.add_argument, parser.add_mutually_exclusive_group(required=True)
    add("files", type=Path, nargs="+", metavar="TEXT", help="with a sentence or query on each line")
    task.add_argument("--out", type=Path, metavar="FILE", help="learn a lexicon, and write it here")
    task.add_argument("--show", metavar="FILE", help="print the text as this lexicon segments it")
    add(
        "--kind",
        choices=("pieces", "collocations", "words", "morphemes"),
        help="of entries (default: pieces)",
    )
    add("--size", type=count, metavar="N", help=f"the most entries (default: {_SIZE})")
    add = parser.add_argument_group("advanced").add_argument
    add(
        "--criterion",
        choices=("likelihood", "trigram", "count"),
        help="how pieces are chosen (default: likelihood)",
    )
    add("--least-gain", type=amount, metavar="G", help="the least gain of a merge (default: 0)")
    add("--as-written", action="store_true", help="keep case and punctuation, and cut any word")
    add("--encoding", metavar="NAME", help="of the text (default: detected)")
    add_column_option(add)


def _check(options: argparse.Namespace, kind: str) -> None:
    """Refuses an option that would do nothing."""
    for name in ("kind", "size", *_USED_BY):
        flag, is_given = f"--{name.replace('_', '-')}", getattr(options, name) is not None
        if is_given and options.out is None:
            raise SylspotError(f"--show learns nothing. Leave out {flag}, or give --out instead.")
        if is_given and kind not in _USED_BY.get(name, (kind,)):
            raise SylspotError(f"{flag} does not apply to {kind}. Leave it out.")


def run(options: argparse.Namespace) -> int:
    from sylspot._text.sentences import read_lines, sentences_of
    from sylspot_export import lexicon

    kind, size = options.kind or "pieces", options.size or _SIZE
    _check(options, kind)
    if options.out:
        check_suffix(options.out, ".lexicon", ".json")
    text = read_lines(options.files, options.encoding, column=options.column)
    lines = [entry.body for entry in text] if options.as_written else sentences_of(text)[0]
    if options.out is None:
        for tokens in map(lexicon.load_lexicon(options.show).segment, lines):
            print(*tokens)
        return 0
    if not lines:
        raise SylspotError("the text has no words. Give a file with a sentence on each line.")
    if options.out.exists() and any(map(options.out.samefile, options.files)):
        raise SylspotError(f"{options.out}: it is the text itself. Give --out a new name.")
    lexicon.check_destination(options.out)
    learnt = lexicon.learn_lexicon(
        lines,
        kind,
        size,
        criterion=options.criterion or "likelihood",
        least_gain=options.least_gain or 0,
        whole_words=not options.as_written,
    )
    learnt.save(options.out)
    entries = len(learnt.vocabulary)
    if entries > size:
        say(f"warning: the text's characters and whole words alone are more than --size {size}")
    say(f"wrote {options.out}: {entries:,} entries")
    return 0
