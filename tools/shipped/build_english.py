"""Rebuilds the English dictionary and letter-to-sound model, and scores it on unseen words."""

import argparse
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from sylspot._lang import en, letter_to_sound
from tools.common.running import run_tool
from tools.shipped.cmudict import read_cmudict, write_dictionary
from tools.shipped.train_letter_to_sound import is_held_out, train_letter_to_sound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cmudict", type=Path, help="cmudict.dict, from cmusphinx/cmudict")
    entries = read_cmudict(parser.parse_args().cmudict)
    write_dictionary(entries, en.DICTIONARY)
    train_letter_to_sound(entries, letter_to_sound.WEIGHTS)
    words = [word for word in entries if is_held_out(word)]
    errors = [
        min(
            Levenshtein.distance(known, letter_to_sound.guess(word, en.PHONES))
            for known in entries[word]
        )
        for word in words
    ]
    phones = sum(len(entries[word][0]) for word in words)
    print(f"{len(words)} unseen words: {errors.count(0) / len(words):.1%} exactly right, ", end="")
    print(f"{sum(errors) / phones:.1%} of phones wrong")


if __name__ == "__main__":
    run_tool(main)
