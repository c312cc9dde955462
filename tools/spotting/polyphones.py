"""How often Chinese characters are read rightly, on public sets whose pinyin is known."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

from sylspot._lang import zh
from sylspot._lang.reading import read
from sylspot._lang.syllable import NoReading, Reading, Syllable
from tools.common.measure import common_options, header, row, share
from tools.common.running import run_tool

_NEIGHBOURS = 4  # on each side of a polyphone, which makes a keyword of usual length
_NAME_FORMS = ("_建国", "_晓明", "_芳", "_先生", "打电话给_经理")


class Case(NamedTuple):
    text: str
    is_right: Callable[[Reading], bool]


def _fits(heard: Syllable, said: Syllable) -> bool:
    return heard.units == said.units and set(said.tones) <= set(heard.tones)


def _has(pinyin: str, start: int, reading: Reading) -> bool:
    said = zh.read_pinyin(pinyin) or ()
    heard = reading[start : start + len(said)]
    return 0 < len(said) == len(heard) and all(map(_fits, heard, said))


def _spells(letters: str, reading: Reading) -> bool:
    """For pinyin that has no tones, no ü and nothing between its syllables."""
    ways = ([text for text, units in zh.SYLLABLES.items() if units == s.units] for s in reading)
    return letters.replace("v", "u") in ("".join(way).replace("v", "u") for way in product(*ways))


def _sentences(data: Path, split: str) -> Iterator[Case]:
    files = (data / "g2pM" / "data" / f"{split}.{kind}" for kind in ("sent", "lb"))
    around = f"[{zh.HAN}]{{0,{_NEIGHBOURS}}}"
    for line, pinyin in zip(*(file.read_text("utf-8").splitlines() for file in files), strict=True):
        found = re.search(f"({around})▁(.)▁({around})", line)
        assert found
        label = "er5" if pinyin == "r5" else pinyin
        yield Case("".join(found.groups()), partial(_has, label, len(found[1])))


def _stations(data: Path, split: str) -> list[Case]:
    text = (data / "12306" / "station_name.txt").read_text("utf-8")
    stations = re.findall(rf"\|([{zh.HAN}]+)\|[A-Z]+\|([a-z]+)\|", text)[split == "test" :: 2]
    return [Case(name, partial(_spells, letters)) for name, letters in stations]


def _people(data: Path) -> Iterator[Case]:
    """Surnames that pypinyin, without a context, reads as another word."""
    from pypinyin import Style, lazy_pinyin

    (path,) = (data / "pinyin-pro").rglob("surname.ts")
    for surname, pinyin in re.findall(f"([{zh.HAN}]+): '(.+?)'", path.read_text("utf-8")):
        if pinyin.split() != [lazy_pinyin(character, Style.TONE)[0] for character in surname]:
            for form in _NAME_FORMS:
                is_right = partial(_has, pinyin.replace(" ", "'"), form.index("_"))
                yield Case(form.replace("_", surname), is_right)


def _measure(name: str, cases: list[Case]) -> None:
    first, heard, count = [], [], 0
    for text, is_right in cases:
        try:
            usual, readings = zh.read_characters(text), read(text, "zh")
        except NoReading:
            usual, readings = (), []
        first.append(is_right(tuple(s._replace(tones=s.tones[:1]) for s in usual)))
        heard.append(any(map(is_right, readings)))
        count += len(readings)
    row(name, f"{len(cases):,}", share(first), share(heard), f"{count / len(cases):.2f}")


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--dev", action="store_true", help="the parts that serve for tuning")
    options = parser.parse_args()
    split = "dev" if options.dev else "test"
    header("Text", "Cases", "The first reading is right", "The right one is heard", "Readings each")
    _measure("Polyphones in sentences", list(_sentences(options.data, split)))
    _measure("Railway stations", _stations(options.data, split))
    if not options.dev:
        _measure("Surnames that are polyphones", list(_people(options.data)))


if __name__ == "__main__":
    run_tool(main)
