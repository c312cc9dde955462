"""A list of keywords, from its lines."""

import operator
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from heapq import nlargest
from itertools import islice

from sylspot._errors import SylspotError, SylspotWarning
from sylspot._keywords.fields import Line as Line
from sylspot._keywords.fields import split_fields
from sylspot._keywords.line import Keyword as Keyword
from sylspot._keywords.line import TooLong, plain_keyword, read_keyword, with_pinyin
from sylspot._keywords.other_spotters import rewrite
from sylspot._lang.reading import forget_words
from sylspot._terminal import printable

MAX_KEYWORDS = 200_000
MAX_LINE_CHARACTERS = 500
LONG_LIST = 20_000  # lines; more take too long to read before one that is past a limit is refused

_CHECKED_FIRST = 50  # of a long list's longest lines
_MOST_NAMED = 100  # bad lines, so that a file in the wrong script does not bury the terminal
_PUNCTUATION = re.compile(r"[^\w©®\u2600-\u27bf\U0001f000-\U0001faff]")  # emoji tell names apart
_SKIP = "--skip-bad-lines (in Python, skip_bad_lines=True)"

Check = Callable[[Keyword], object]  # raises SylspotError for a keyword that makes its line bad


def number_lines(texts: Iterable[str]) -> list[Line]:
    if not isinstance(texts, Iterable):
        raise SylspotError(f"a {type(texts).__name__} is no keyword list. Give a list of strings.")
    enough = islice(texts, MAX_KEYWORDS + 1)  # to refuse
    lines = [Line(text, f"keyword {number}") for number, text in enumerate(enough, 1)]
    for text, origin, _ in lines:
        if not isinstance(text, str):
            raise SylspotError(f"{origin}: a {type(text).__name__} is no keyword. Give a string.")
    return lines


class _Reader:
    """Reads lines, and keeps what is to be said of them."""

    def __init__(self, lang: str | None, check: Check | None = None) -> None:
        self._lang, self._check = lang, check or (lambda _: None)
        self.errors: list[str] = []
        self._unused: list[str] = []
        self._doubts: list[str] = []

    def read(self, line: Line) -> Keyword:
        if len(line.text) + sum(map(len, line.cells or ())) > MAX_LINE_CHARACTERS:
            raise TooLong(
                f"{line.origin}: over {MAX_LINE_CHARACTERS} characters. "
                "Write one keyword on each line."
            )
        if keyword := plain_keyword(line, self._lang):
            self._check(keyword)
            return keyword
        text, numbers = rewrite(line.text, is_cell=line.cells is not None)
        if numbers:
            self._unused.append(f'{line.origin}: "{" ".join(numbers)}"')
        fields = split_fields(line._replace(text=text))
        keyword = read_keyword(line, fields, self._lang)
        self._check(keyword)
        if fields.doubt:
            self._doubts.append(fields.doubt)
        return keyword

    def read_all(self, lines: list[Line]) -> Iterator[Keyword]:
        for line in lines:
            try:
                yield self.read(line)
            except SylspotError as error:
                self.errors.append(str(error))

    def warn(self) -> None:
        if self._unused:
            _warn(
                f"{self._unused[0]}{_more(self._unused)}: another spotter's boosts and thresholds "
                "are not used. Give --false-alarms-per-hour, or >threshold after a keyword."
            )
        if self._doubts:
            others = f" And so on {len(self._doubts) - 1:,} more lines." if self._doubts[1:] else ""
            _warn(self._doubts[0] + others)


def _warn(message: str) -> None:
    warnings.warn(message, SylspotWarning, stacklevel=6)


def _more(items: list[str]) -> str:
    return f" and the like on {len(items) - 1:,} more" if items[1:] else ""


def _listed(errors: list[str]) -> str:
    named = errors[:_MOST_NAMED]
    if len(errors) > len(named):
        named.append(f"and {len(errors) - len(named):,} more.")
    return "".join(f"\n  {printable(error)}" for error in named)


def _refuse_too_long(lines: list[Line], lang: str | None) -> None:
    for line in nlargest(_CHECKED_FIRST, lines, key=lambda line: len(line.text)):
        try:
            _Reader(lang).read(line)
        except TooLong as error:
            raise SylspotError(
                f"{error} The rest were not read. {_SKIP} names every bad line, and goes on."
            ) from error
        except SylspotError:
            continue  # it will be reported among the others


def _report(errors: list[str], line_count: int, skip: bool) -> None:
    counted = f"{len(errors):,} of {line_count:,} lines"
    if len(errors) == line_count == 1:
        raise SylspotError(errors[0])
    if len(errors) == line_count:
        raise SylspotError(f"none of the {line_count:,} lines can be read.{_listed(errors)}")
    if skip:
        _warn(f"{counted} cannot be read, and the list goes on without them.{_listed(errors)}")
    elif len(errors) == 1:
        raise SylspotError(f"{errors[0]} {_SKIP} goes on without it.")
    else:
        raise SylspotError(
            f"{counted} cannot be read. {_SKIP} goes on without them.{_listed(errors)}"
        )


def _without_repeats(keywords: list[Keyword]) -> list[Keyword]:
    """Of those that differ only in case, width, spaces or punctuation, the first stands."""
    texts = (unicodedata.normalize("NFKC", keyword.text) for keyword in keywords)
    letters = [_PUNCTUATION.sub("", text.replace(" ", "")).casefold() for text in texts]
    counts, firsts = Counter(letters), dict[object, Keyword]()
    for own, each in zip(letters, keywords, strict=True):
        key = own if counts[own] == 1 else (own, each.readings, each.label, each.threshold)
        firsts.setdefault(key, each)
    return list(firsts.values())


def _in_context(keywords: list[Keyword]) -> list[Keyword]:
    """Where most of the other keywords are Mandarin, English that spells pinyin may be too."""
    starting = (each for each in keywords if each.readings[0][0].language == "zh")
    mandarin = sum(all(said[0].language == "zh" for said in each.readings) for each in starting)
    if not mandarin:
        return keywords
    widened = list(map(with_pinyin, keywords))
    unchanged = sum(map(operator.is_, keywords, widened))
    return widened if 2 * mandarin > unchanged else keywords


def parse_keywords(
    lines: list[Line], lang: str | None, skip_bad_lines: bool = False, check: Check | None = None
) -> list[Keyword]:
    """Lines with the same keyword and label are one keyword, with all of their readings."""
    if not lines:
        raise SylspotError("no keywords. Give at least one.")
    if len(lines) > MAX_KEYWORDS:
        raise SylspotError(f"too many keywords. A list holds at most {MAX_KEYWORDS:,}.")
    if len(lines) > LONG_LIST and not skip_bad_lines:
        _refuse_too_long(lines, lang)
    reader = _Reader(lang, check)
    keywords: dict[tuple[str, str | None], Keyword] = {}
    for new in reader.read_all(lines):
        if old := keywords.get((new.text, new.label)):
            new = replace(
                old,
                readings=tuple(dict.fromkeys(old.readings + new.readings)),
                threshold=old.threshold if new.threshold is None else new.threshold,
            )
        keywords[new.text, new.label] = new
    forget_words()
    if reader.errors:
        _report(reader.errors, len(lines), skip_bad_lines)
    reader.warn()
    distinct = _without_repeats(list(keywords.values()))
    return distinct if lang else _in_context(distinct)
