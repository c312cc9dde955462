"""The TOML file that says which models to train, on which corpora, split how by speaker."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from sylspot._errors import SylspotError
from sylspot._lang.inventory import LANGUAGES
from sylspot._text.decoding import decode_file
from sylspot_export.corpora.plan import Plan

DEFAULT_PLAN = "default"


def _check_patterns(name: str, patterns: object) -> None:
    if not isinstance(patterns, list) or not all(isinstance(item, str) for item in patterns):
        raise ValueError(f'{name} must be a list of strings, such as ["a*"]')


@dataclass(frozen=True)
class Corpus:
    name: str
    layout: str
    path: Path
    language: str
    weight: float = 1.0  # how often an hour of it is drawn, against an hour of the others
    dev: list[str] = field(default_factory=list)  # patterns of speaker names
    test: list[str] = field(default_factory=list)  # ["*"] is all but the dev speakers
    pattern: str = ""  # for the "names" and "pairs" layouts
    unvoted: bool = False  # for "commonvoice": also the clips that no listener has judged yet
    transcripts: Path | None = None  # for "tsv": its table, if `path` is only the folder of audio
    sentences: dict[str, str] = field(default_factory=dict)  # for "names": each `text` in full

    def __post_init__(self) -> None:
        if not self.weight > 0:
            raise ValueError("a weight must be above 0")
        _check_patterns("dev", self.dev)
        _check_patterns("test", self.test)

    def split_of(self, speaker: str) -> str:
        splits = [("test", self.test), ("dev", self.dev)]
        for split, patterns in reversed(splits) if self.test == ["*"] else splits:
            if any(fnmatchcase(speaker, pattern) for pattern in patterns):
                return split
        return "train"


@dataclass(frozen=True)
class Sounds:
    """A folder of noise, of rooms' impulse responses, or of foreign speech."""

    name: str
    path: Path
    held_out: list[str] = field(default_factory=list)  # patterns of file names
    only: list[str] = field(default_factory=list)  # patterns of paths within it

    def __post_init__(self) -> None:
        _check_patterns("held_out", self.held_out)
        _check_patterns("only", self.only)

    def takes(self, file: Path) -> bool:
        within = file.relative_to(self.path).as_posix()
        if self.only and not any(fnmatchcase(within, pattern) for pattern in self.only):
            return False
        return not any(fnmatchcase(file.name, pattern) for pattern in self.held_out)


@dataclass(frozen=True)
class Text:
    name: str
    path: Path  # a file with a sentence on each line, or a folder of .txt files
    language: str


@dataclass(frozen=True)
class Recipe:
    corpora: list[Corpus]
    noises: list[Sounds]
    texts: list[Text]
    rooms: list[Sounds] = field(default_factory=list)
    foreign: list[Sounds] = field(default_factory=list)
    distractors: list[Sounds] = field(default_factory=list)  # for calibration, and never trained on
    plans: dict[str, Plan] = field(default_factory=dict)

    def plan(self, name: str) -> Plan:
        plans = {DEFAULT_PLAN: Plan(), **self.plans}
        if name not in plans:
            raise SylspotError(
                f"the recipe has no [model.{name}] table. Add one, or choose from: "
                f"{', '.join(plans)}."
            )
        return plans[name]

    def sources(self) -> list[Corpus | Sounds | Text]:
        sounds = [*self.noises, *self.rooms, *self.foreign, *self.distractors]
        return [*self.corpora, *self.texts, *sounds]


def _plan(table: dict[str, Any], recipe: Path) -> Plan:
    """A teacher or a pretrained model is a name, unless it lies beside the recipe."""
    plan = Plan(**table)
    paths = {key: recipe.parent / table[key] for key in ("teacher", "pretrained") if key in table}
    found: dict[str, Any] = {key: str(path) for key, path in paths.items() if path.exists()}
    return replace(plan, **found)


def read_recipe(path: Path, data: Path) -> Recipe:
    try:
        tables = tomllib.loads(decode_file(path))

        def entries(kind: str) -> Iterator[dict[str, Any]]:
            for table in tables.get(kind, []):
                if "transcripts" in table:
                    table["transcripts"] = path.resolve().parent / table["transcripts"]
                yield {**table, "path": data / table["path"]}

        recipe = Recipe(
            [Corpus(**entry) for entry in entries("corpus")],
            [Sounds(**entry) for entry in entries("noise")],
            [Text(**entry) for entry in entries("text")],
            [Sounds(**entry) for entry in entries("room")],
            [Sounds(**entry) for entry in entries("foreign")],
            [Sounds(**entry) for entry in entries("distractor")],
            {name: _plan(table, path) for name, table in dict(tables.get("model", {})).items()},
        )
    except OSError as error:
        raise SylspotError(f"{path}: {error.strerror}. Give a recipe file.") from error
    except (ValueError, TypeError, KeyError) as error:
        raise SylspotError(f"{path}: not a recipe ({error}). See docs/training.md.") from error
    if not recipe.corpora:
        raise SylspotError(f"{path}: no [[corpus]] table. See docs/training.md.")
    for source in recipe.sources():
        if not source.path.exists():
            raise SylspotError(
                f'{path}: "{source.name}" is not at {source.path}. '
                "Put it there, point --data at its parent, or remove it from the recipe."
            )
        if not isinstance(source, Sounds) and source.language not in LANGUAGES:
            raise SylspotError(
                f'{path}: "{source.name}" has the language "{source.language}". '
                f"Use one of: {', '.join(LANGUAGES)}."
            )
    return recipe
