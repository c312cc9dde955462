"""`sylspot lm`. It needs no torch."""

import argparse
import math
import re
from pathlib import Path

from sylspot._errors import SylspotError
from sylspot._lang.inventory import check_language
from sylspot._lm.arpa import is_arpa, read_arpa, write_arpa
from sylspot._lm.backoff import RESERVED, BackoffModel
from sylspot._lm.compile import compile_model, has_markers
from sylspot._lm.lm_file import MAGIC
from sylspot._lm.space_markers import unmark
from sylspot._lm.unread import with_words
from sylspot._replacing import replacing
from sylspot._terminal import say
from sylspot._text.sentences import Entry, read_lines, sentences_of
from sylspot_export.lexicon import load_lexicon
from sylspot_export.ngrams.katz import VERBATIM_DISCOUNT, estimate
from sylspot_export.ngrams.pruning import prune
from sylspot_export.ngrams.tokens import default_lexicon, segment

_ORDER = 3
_LIST_SIZE = 10_000  # sentences; a shorter text may well be a list
_TEMPLATE = re.compile(
    r"[(\[][^()\[\]|\n]{0,80}\|[^()\[\]\n]{0,80}[)\]]|\{[\w.:]{1,80}\}|^intents:"
)


def _is_ours(start: bytes) -> bool:
    return start.startswith((MAGIC, b"\\data\\"))


def _sentences(paths: list[Path], options: argparse.Namespace) -> tuple[list[str], list[Entry]]:
    """With the entry that each came from."""
    entries = read_lines(paths, options.encoding, options.column)
    if entries and entries[0].body.strip() == "\\data\\":
        raise SylspotError(
            f"{paths[0]}: an ARPA file is not read as text. Give it as a file, alone."
        )
    if template := next((e for e in entries if _TEMPLATE.search(e.body)), None):
        say(
            f"warning: {template.origin}: it looks like a template, but is read as plain words. "
            "Give templates to --commands, in recognize, listen or serve."
        )
    sentences, owners = sentences_of(with_words(entries))
    if not sentences:
        raise SylspotError(f"{paths[0]}: it has no words. Give a sentence on each line.")
    return sentences, owners


def _as_words(text: list[str], model: BackoffModel) -> list[list[str]]:
    """In the tokens of an ARPA file, which may be in capitals or have space markers."""
    tokens = sorted(model.tokens[len(RESERVED) :])
    words = {token.lower(): token for token in tokens}
    if has_markers(tokens):
        pieces = [unmark(token) for token in tokens]
        if not all(p.space_before and p.space_after and " " not in p.text for p in pieces):
            raise SylspotError(
                "the model's tokens are not single words, so --test cannot cut its text. "
                "Give the model's --lexicon, or give --test when you build it from text."
            )
        words = {piece.text.lower(): token for piece, token in zip(pieces, tokens, strict=True)}
    return [[words.get(word, word) for word in line.split()] for line in text]


def _print_perplexity(model: BackoffModel, sentences: list[list[str]]) -> None:
    scores, known = model.log_probabilities(sentences), set(model.tokens) - {"<unk>"}
    unknown = sum(token not in known for tokens in sentences for token in tokens)
    print(
        f"perplexity {math.exp(-scores.mean()):.6g} over {len(scores):,} tokens, {unknown:,} of "
        f"them unknown; {-scores.sum() / len(sentences):.2f} nats a sentence"
    )


def write_language_model(options: argparse.Namespace) -> str:
    """Returns a few words on what it wrote."""
    lang, files, out = check_language(options.lang), options.files, options.out
    if out.exists() and any(path.exists() and out.samefile(path) for path in files):
        raise SylspotError(f"{out}: it is the input itself. Give --out a new name.")
    lexicon = load_lexicon(options.lexicon) if options.lexicon else None
    if lexicon and not lexicon.whole_words and out.suffix.lower() != ".arpa":
        raise SylspotError(
            f"{options.lexicon}: its tokens may have no reading. Learn it without --as-written."
        )
    test = _sentences([options.test], options)[0] if options.test else []
    with replacing(out, _is_ours) as draft:
        if not any(path.is_file() and is_arpa(path) for path in files):  # a pipe is read once
            text, owners = _sentences(files, options)
            lexicon = lexicon or default_lexicon(text, lang)
            sentences = segment(text, lexicon)
            discount = VERBATIM_DISCOUNT if options.verbatim else None
            model = estimate(sentences, options.order or _ORDER, discount)
            if len(text) < _LIST_SIZE and not options.verbatim:
                say("if these very sentences will be said, --verbatim hears them better.")
            elif options.verbatim:
                say("it can also write sentences that are not listed. --commands never does.")
        elif len(files) > 1 or options.order or options.verbatim:
            raise SylspotError(
                "an ARPA file is a whole model. Give it alone, with no --order or --verbatim."
            )
        else:
            model, sentences, owners = read_arpa(files[0], options.encoding), [], []
        tested = (segment(test, lexicon) if lexicon else _as_words(test, model)) if test else []
        model = prune(model, options.prune) if options.prune else model
        if out.suffix.lower() == ".arpa":
            with draft.open("w", encoding="utf-8", newline="\n") as file:
                write_arpa(model, file)
        else:
            draft.write_bytes(compile_model(model, sentences, lang, owners))
    if tested:
        _print_perplexity(model, tested)
    count = sum(len(level.keys) for level in model.levels)
    return f"{len(model.tokens):,} tokens, {count:,} n-grams, {out.stat().st_size:,} bytes"
