"""The papers' tables of lexicons and language models, on public text, with lines held out."""

import argparse
import math
import time
from collections import Counter
from pathlib import Path

import numpy as np

from sylspot._lm.backoff import UNKNOWN
from sylspot_export.lexicon import CRITERIA, Lexicon, learn_lexicon
from sylspot_export.ngrams.katz import estimate
from tools.common.measure import header, row
from tools.common.running import run_tool
from tools.recognition.text_corpora import read_corpus

_HELD_OUT, _LINES, _PIECES = 10_000, 100_000, 20_000
_VOCABULARIES, _QUERY_VOCABULARY = (2_500, 5_000, 10_000, 20_000, 40_000), 10_000
_INVENTORIES = 5_000, 10_000, _PIECES
_KOREAN_LINES, _KOREAN_SIZE = 30_000, 5_000  # less than the rest, for the trigram criterion is slow
_TIMED = "Chinese queries", "Japanese chat", "Korean reviews"
_COSTS = "Tokens a line", "Perplexity per token", "Cost per sentence"


def _split(data: Path, name: str, most: int | None = None) -> tuple[list[str], list[str]]:
    lines = read_corpus(data, name, most)
    return lines[_HELD_OUT:], lines[:_HELD_OUT]


def _timed(
    lines: list[str], kind: str, size: int, how: str = "likelihood"
) -> tuple[Lexicon, float]:
    start = time.process_time()
    return learn_lexicon(lines, kind, size, criterion=how), time.process_time() - start


def _cost(lexicon: Lexicon, train: list[str], test: list[str], order: int) -> tuple[float, float]:
    """Tokens and nats for each line, with its end. A form that training lacks counts as seen once,
    so that every model spreads a probability of 1 over its whole vocabulary."""
    known = lexicon.tokens
    seen = [[t if t in known else "<rare>" for t in lexicon.segment(line)] for line in train]
    model, tested = estimate(seen, order), [lexicon.segment(line) for line in test]
    unseen = known.difference(model.tokens)
    unigrams = model.levels[0].log_probabilities
    unigrams[model.tokens.index(UNKNOWN)] += math.log(max(len(unseen), 1))
    unigrams -= np.logaddexp.reduce(unigrams)
    model.normalize()
    scores = model.log_probabilities(tested)
    choices = sum(math.log(len(unseen)) for tokens in tested for t in tokens if t in unseen)
    return len(scores) / len(test), (choices - float(scores.sum())) / len(test)


def _trigram_cells(lexicon: Lexicon, train: list[str], test: list[str]) -> list[str]:
    characters = set("".join(train))
    tokens, nats = _cost(lexicon, train, list(filter(characters.issuperset, test)), 3)
    return [f"{tokens - 1:.2f}", f"{math.exp(nats / tokens):,.0f}", f"{nats:.2f}"]


def _coverage(lexicon: Lexicon, test: list[str]) -> str:
    return f"{np.mean([lexicon.covers(line) for line in test]):.1%}"


def _print_queries(data: Path) -> None:
    train, test = _split(data, "English queries")
    kinds, ranked = ("words", "collocations"), [query for query, _ in Counter(train).most_common()]
    lexicons = {n: [learn_lexicon(train, kind, n) for kind in kinds] for n in _VOCABULARIES}
    header("Vocabulary", "Words", "Words and collocations", "Whole queries")
    for size, pair in lexicons.items():
        whole = np.mean(list(map(set(ranked[:size]).__contains__, test)))
        row(f"{size:,}", *(_coverage(lexicon, test) for lexicon in pair), f"{whole:.1%}")
    pair = lexicons[_QUERY_VOCABULARY]
    covered = [query for query in test if all(lexicon.covers(query) for lexicon in pair)]
    print(f"\nLearnt from {len(train):,} queries; tested on the {len(covered):,} that both cover.")
    header("Tokens", "Order", "Perplexity per token", "Perplexity per query")
    for lexicon in pair:
        for order in 1, 2, 3:
            tokens, nats = _cost(lexicon, train, covered, order)
            row(lexicon.kind, order, f"{math.exp(nats / tokens):,.0f}", f"{math.exp(nats):.1e}")


def _print_inventories(data: Path) -> None:
    header("Text", "Pieces", *_COSTS)
    for name in "Japanese chat", "Chinese queries":
        train, test = _split(data, name, _HELD_OUT + _LINES)
        whole = learn_lexicon(train, "pieces", _PIECES)
        characters = len(whole.vocabulary) - len(whole.merges)
        for size in [characters, *(size for size in _INVENTORIES if size > characters)]:
            part = Lexicon(
                "pieces", False, whole.vocabulary[:size], whole.merges[: size - characters]
            )
            label = f"{len(part.vocabulary):,}" + " (characters)" * (size == characters)
            row(name, label, *_trigram_cells(part, train, test))


def _print_korean(data: Path) -> None:
    train, test = _split(data, "Korean requests")
    train = train[:_KOREAN_LINES]
    header("Lexicon", "Entries", "CPU s", "Lines covered", *_COSTS)
    for kind, how in [("words", ""), ("morphemes", ""), *(("pieces", how) for how in CRITERIA)]:
        lexicon, seconds = _timed(train, kind, _KOREAN_SIZE, how or "count")
        costs = _trigram_cells(lexicon, train, test) if how else [""] * len(_COSTS)
        name, entries = f"{kind} by {how}" if how else kind, f"{len(lexicon.vocabulary):,}"
        row(name, entries, f"{seconds:.1f}", _coverage(lexicon, test), *costs)


def _print_times(data: Path, most: int) -> None:
    header("Text", "Lines", "Characters", "Pieces", "CPU s", "Times the row above")
    for name in _TIMED:
        lines, earlier = read_corpus(data, name, most), 0.0
        for part in lines[: len(lines) // 10], lines:
            lexicon, seconds = _timed(part, "pieces", _PIECES)
            sizes = (f"{n:,}" for n in (len(part), sum(map(len, part)), len(lexicon.vocabulary)))
            row(name, *sizes, f"{seconds:.1f}", f"{seconds / earlier:.1f}" if earlier else "")
            earlier = seconds


def print_text_tables(data: Path) -> None:
    _print_queries(data)
    _print_inventories(data)
    _print_korean(data)
    _print_times(data, _LINES)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of the repositories")
    parser.add_argument("--times", type=int, metavar="LINES", help="only time learning, on so many")
    options = parser.parse_args()
    if options.times:
        _print_times(options.data, options.times)
    else:
        print_text_tables(options.data)


if __name__ == "__main__":
    run_tool(main)
