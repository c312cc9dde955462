"""Builds the shipped language models from public text. The model card lists it."""

import argparse
from pathlib import Path

import numpy as np

from sylspot._lm.compile import compile_model
from sylspot._lm.lm_file import shipped_path
from sylspot_export.ngrams.katz import estimate
from sylspot_export.ngrams.pruning import perplexity_rises, prune
from sylspot_export.ngrams.tokens import default_lexicon, segment
from tools.common.running import run_tool
from tools.recognition.shipped_texts import shipped_text

_ORDER = 3
# About so many longer n-grams stay. Only English has the text to gain from more, and the wheel
# must stay under 30 MB.
_NGRAMS = {"zh": 700_000, "en": 2_000_000, "ja": 500_000, "ko": 500_000}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--lang", nargs="+", choices=list(_NGRAMS), default=list(_NGRAMS))
    options = parser.parse_args()
    for lang in options.lang:
        text = shipped_text(options.data, lang)
        sentences = segment(text, lexicon := default_lexicon(text, lang))
        model = estimate(sentences, _ORDER)
        threshold = np.sort(np.concatenate(perplexity_rises(model)))[-_NGRAMS[lang]]
        model = prune(model, threshold)
        size = shipped_path(lang).write_bytes(compile_model(model, sentences, lang))
        print(
            f"{lang}: {sum(map(len, text)):,} characters, {len(lexicon.vocabulary):,} entries, "
            f"pruned at {threshold:.1e} to {[len(level.keys) for level in model.levels]} n-grams, "
            f"{size / 1e6:.1f} MB",
            flush=True,
        )


if __name__ == "__main__":
    run_tool(main)
