"""Has Piper say the dictionary's words whose sounds the recipe's English speech seldom has.

python -m tools.shipped.synthesize_words --data DATA

The clips go to DATA/cmudict/spoken, where the recipe finds them. A stopped run goes on.
"""

import argparse
import json
import random
import zlib
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
import onnxruntime
import soundfile
import soxr
from tqdm import tqdm

from sylspot._acoustic.frontend import RATE
from sylspot._lang.syllable import NoReading
from sylspot._replacing import drafting
from sylspot_export.corpora.layouts import list_clips
from sylspot_export.corpora.recipe import Recipe, read_recipe
from sylspot_export.training.labels import label_words
from sylspot_export.training.levels import Floats
from tools.common.running import run_tool
from tools.common.tasks import RECIPE
from tools.shipped.cmudict import marked_entries

_VOICES = ("ljspeech", "john")  # American, as the dictionary is
_WORDS_IN_A_CLIP = 4  # training takes a clip this short as it is, with no alignment
_PHONES_IN_A_WORD, _RARE_COUNT = range(4, 11), 8
# No word that holds one of these is said: the tests' keywords, and the drinks of their orders.
_TESTED = (
    "alex comput jarv snow smart mirror view glass "
    "speech speaker signal process print open close project "
    "americano cappuccino coffee espresso latte mocha"
).split()
_IPA = dict(
    pair.split("=")
    for pair in (
        "AA=ɑː AE=æ AH=ʌ AH0=ə AO=ɔː AW=aʊ AY=aɪ EH=ɛ ER=ɜː ER0=ɚ EY=eɪ IH=ɪ IY=iː IY0=i OW=oʊ "
        "OY=ɔɪ UH=ʊ UW=uː CH=tʃ DH=ð G=ɡ HH=h JH=dʒ NG=ŋ R=ɹ SH=ʃ TH=θ Y=j ZH=ʒ"
    ).split()
)
_STRESS_MARKS = {"1": "ˈ", "2": "ˌ"}

Triple = tuple[int, int, int]


def _triples(text: str) -> list[Triple]:
    labels = [label for word in label_words(text, "en") for label in word]
    return list(zip(labels, labels[1:], labels[2:], strict=False))


def _count_spoken(recipe: Recipe, besides: Path) -> Counter[Triple]:
    counts = Counter[Triple]()
    for corpus in (c for c in recipe.corpora if c.language == "en" and c.path != besides):
        for clip in list_clips(corpus):
            if corpus.split_of(clip.speaker) == "train" and clip.path.exists():
                with suppress(NoReading):
                    counts.update(_triples(clip.text))
    return counts


def rare_words(words: Iterable[str], counts: Counter[Triple], most: int) -> list[str]:
    """Each has a run of three phones that is still rare, after those chosen before it."""
    chosen: list[str] = []
    for word in sorted(words, key=lambda word: zlib.crc32(word.encode())):
        if len(chosen) == most:
            break
        triples = _triples(word)
        is_tested = any(part in word for part in _TESTED)
        if not is_tested and any(counts[triple] < _RARE_COUNT for triple in triples):
            chosen.append(word)
            counts.update(triples)
    return chosen


def _as_ipa(phone: str) -> str:
    plain = phone.rstrip("012")
    return _STRESS_MARKS.get(phone[-1], "") + _IPA.get(phone, _IPA.get(plain, plain.lower()))


class _Voice:
    """It is given the dictionary's phones, so that it says what the labels say."""

    def __init__(self, name: str) -> None:
        from huggingface_hub import hf_hub_download  # of the bench extra

        file = f"en/en_US/{name}/medium/en_US-{name}-medium.onnx"
        model, about = (
            hf_hub_download("rhasspy/piper-voices", file + end) for end in ("", ".json")
        )
        self._session = onnxruntime.InferenceSession(model)
        self._about = json.loads(Path(about).read_text("utf-8"))

    def say(self, words: list[list[str]], rng: random.Random) -> Floats:
        spoken = ("".join(map(_as_ipa, word)) + rng.choice([" ", " ", ", "]) for word in words)
        symbols = "^" + "".join(spoken).rstrip(", ") + rng.choice("..?!")
        ids = [self._about["phoneme_id_map"][symbol][0] for symbol in "_".join(symbols + "$")]
        scales = np.array([0.667, rng.uniform(0.85, 1.15), 0.8], np.float32)  # noise, pace, jitter
        inputs = {"input": [ids], "input_lengths": [len(ids)], "scales": scales}
        wave = self._session.run(None, inputs)[0].ravel()
        rate = self._about["audio"]["sample_rate"] * 2 ** rng.uniform(-0.15, 0.15)
        voiced: Floats = soxr.resample(wave, rate, RATE)
        return voiced / np.float32(max(1, np.abs(voiced).max()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--words", type=int, default=7680, help="1.5 hours, in 10 CPU minutes")
    options = parser.parse_args()
    recipe, folder = read_recipe(RECIPE, options.data), options.data / "cmudict"
    phones = {
        word: marked
        for word, marked in marked_entries(folder / "cmudict.dict")
        if word.isalpha() and len(word) > 3 and len(marked) in _PHONES_IN_A_WORD
    }
    words = rare_words(phones, _count_spoken(recipe, folder), options.words)
    voices = {name: _Voice(name) for name in _VOICES}
    for number, first in enumerate(tqdm(range(0, len(words), _WORDS_IN_A_CLIP), disable=None)):
        some, name = words[first : first + _WORDS_IN_A_CLIP], _VOICES[number % len(_VOICES)]
        path = folder / "spoken" / name / f"{' '.join(some)}.flac"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            wave = voices[name].say([phones[word] for word in some], random.Random(number))
            with drafting(path) as draft:
                soundfile.write(draft, wave, RATE, format="FLAC")


if __name__ == "__main__":
    run_tool(main)
