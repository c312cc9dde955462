"""The text of the shipped language models, less everything that dev and test speakers read."""

import csv
import html
import json
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import yaml

from sylspot._lang import ja, ko, zh
from sylspot._lang.syllable import NoReading
from sylspot._lang.written import spoken_texts
from sylspot._text.sentences import clauses
from tools.recognition.spoken_sets import scored_units, spoken_clips

_WINDOW = 10  # words or characters; a document that shares so many with a clip is left out whole
_REQUEST_WEIGHT = 2  # so that the encyclopedia does not drown what people ask of a device
_ENGLISH_REQUEST_WEIGHT = 4  # nor the books, which are far longer
_LEAST_LATIN = 20  # uses of a Latin word, for it to stay in another language's text
_SCRIPTS = {"zh": zh.HAN, "en": "", "ja": zh.HAN + ja.SCRIPT, "ko": ko.SCRIPT}

Documents = Iterator[str]


def _text(path: Path) -> str:
    return path.read_text("utf-8-sig", errors="replace")


def lines_of(folder: Path, pattern: str, column: int = 0) -> Documents:
    for path in sorted(folder.glob(pattern)):
        yield from (line.split("\t")[column] for line in dict.fromkeys(_text(path).splitlines()))


def _articles(folder: Path, pattern: str = "wiki_*") -> Documents:
    """Paragraphs, without titles, notes and parentheses."""
    for line in lines_of(folder, pattern):
        if re.search("[.。]$", line) and not line.startswith("[^"):
            yield re.sub(r"[(（][^()（）]*[)）]|<[^>]*>|\[\^\w+\]", "", html.unescape(line))


def _questions(folder: Path, pattern: str) -> Documents:
    """Paragraphs of Wikipedia and questions about them, in SQuAD's layout."""
    for path in sorted(folder.glob(pattern)):
        for paragraph in (p for a in json.loads(_text(path))["data"] for p in a["paragraphs"]):
            yield re.sub(r"[(（][^()（）]*[)）]|^.*\[SEP\]", "", paragraph["context"])
            yield from (pair["question"] for pair in paragraph["qas"])


def _commands(folder: Path) -> Documents:
    """The sentences of Home Assistant's tests."""
    for path in sorted(folder.glob("[a-z]*.yaml")):
        for test in yaml.safe_load(_text(path))["tests"]:
            yield from test["sentences"]


def _mandarin(data: Path) -> Documents:
    requests = (json.loads(line)["text"] for line in lines_of(data / "massive-zh", "*.jsonl"))
    yield from [*requests, *_commands(data / "intents" / "zh-cn")] * _REQUEST_WEIGHT
    yield from _articles(data / "ReadWiki-ZH", "*.md")
    yield from _articles(data / "taiwan-md", "**/*.md")
    yield from _questions(data / "cmrc2018" / "squad-style-data", "*.json")
    yield from _questions(data / "DRCD", "*.json")
    for path in sorted((data / "CrossWOZ" / "data" / "crosswoz").glob("[tv][ea]*.zip")):
        dialogues = json.loads(zipfile.Path(path, path.stem).read_bytes()).values()
        yield from dict.fromkeys(turn["content"] for d in dialogues for turn in d["messages"])


def _english(data: Path) -> Documents:
    for _ in range(_ENGLISH_REQUEST_WEIGHT):
        yield from lines_of(data / "slurp" / "dataset" / "lm", "lm.txt")
        yield from lines_of(data / "query-wellformedness", "*.tsv")
    yield from map(_text, sorted((data / "gutenberg").rglob("*.txt")))


def _japanese(data: Path) -> Documents:
    yield from _articles(data / "jawiki")
    yield from (line.replace(" ", "") for line in lines_of(data / "tanaka", "*.ja"))
    yield from _questions(data / "JGLUE" / "datasets" / "jsquad-v1.3", "[tv][ea]*.json")
    for line in lines_of(data / "JGLUE" / "datasets" / "jcommonsenseqa-v1.3", "*.json"):
        yield json.loads(line)["question"]
    for path in sorted((data / "real-persona-chat").rglob("dialogues/*.json"))[::2]:
        yield from (turn["text"] for turn in json.loads(_text(path))["utterances"])


def _korean(data: Path) -> Documents:
    yield from list(_commands(data / "intents" / "ko")) * _REQUEST_WEIGHT
    yield from _articles(data / "kowiki")
    yield from lines_of(data / "3i4k" / "data", "fci.txt", 1)
    for row in csv.DictReader(lines_of(data / "Chatbot_data", "*.csv")):
        yield from (row["Q"], row["A"])
    for path in sorted((data / "nsmc" / "raw").glob("*.json"))[::4]:
        yield from (entry["review"] for entry in json.loads(_text(path)))


_SOURCES: dict[str, Callable[[Path], Documents]] = {
    "zh": _mandarin,
    "en": _english,
    "ja": _japanese,
    "ko": _korean,
}


@cache
def _simplified(character: str) -> str:
    return character if character == "著" else zh.simplify(character)


def _sentences(document: str, lang: str) -> Iterator[str]:
    """Mandarin and English write their numbers in words, as their transcripts do."""
    if lang == "zh":
        document = "".join(map(_simplified, document.replace(" ", "")))
    for sentence in clauses(document):
        if lang in ("zh", "en") and re.search(r"\d", sentence):
            try:
                sentence = " ".join(clauses(spoken_texts(sentence, lang)[0]))
            except NoReading:
                continue
        if re.fullmatch(f"[{_SCRIPTS[lang]}a-z0-9' ]+", sentence):
            yield sentence


def _windows(sentence: str, lang: str) -> Iterator[tuple[str, ...]]:
    units = sentence.split() if lang == "en" else sentence.replace(" ", "")
    return zip(*(units[start:] for start in range(_WINDOW)), strict=False)


def shipped_text(data: Path, lang: str) -> list[str]:
    said = {clip.text for split in ("dev", "test") for clip in spoken_clips(data, lang, split)}
    whole = [" ".join(scored_units(text, lang)) for text in said]
    windows = {window for text in whole for window in _windows(text, lang)}
    parts = (sentence for text in said for sentence in _sentences(text, lang))
    held_out = {text.replace(" ", "") for text in (*whole, *parts)}
    kept: list[str] = []
    collected = lines_of(data / "voice-web/server/data", f"{lang.replace('zh', 'zh-CN')}/*.txt")
    for documents in (collected, _SOURCES[lang](data)):
        for document in documents:
            sentences = list(_sentences(document, lang))
            if all(windows.isdisjoint(_windows(sentence, lang)) for sentence in sentences):
                kept += (s for s in sentences if s.replace(" ", "") not in held_out)
    if lang == "en":
        return kept
    latin = re.compile("[a-z0-9']+")
    uses = Counter(word for sentence in kept for word in latin.findall(sentence))
    return [s for s in kept if all(uses[word] >= _LEAST_LATIN for word in latin.findall(s))]
