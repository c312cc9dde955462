"""Hits as the bytes of a table, JSON lines, CSV or Audacity labels."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sylspot._spotting.engine import Hit
from sylspot._spotting.hit_lines import json_line, table_line
from sylspot._terminal import printable

FORMATS = ("table", "json", "csv", "audacity")

# Where a spreadsheet splits at semicolons, as in much of Europe, a cell also starts after one.
_FORMULA_START = re.compile(r'(?:^|(?<=;))(?=[\s"]*[-=+@－＝＋＠])')


def _as_text(cell: str) -> str:
    return _FORMULA_START.sub("'", printable(cell))


def _csv_line(file: str, hit: Hit, rank: int | None, with_channel: bool) -> str:
    cells = [_as_text(file), _as_text(hit.keyword), hit.start, hit.end, hit.score]
    cells += [_as_text(hit.label or ""), *([rank] if rank else [])]
    cells += [hit.channel or ""] * with_channel
    csv.writer(line := io.StringIO(), quoting=csv.QUOTE_NONNUMERIC).writerow(cells)
    return line.getvalue()


def _label_line(hit: Hit) -> str:
    title = f"{hit.keyword} @{hit.label}" if hit.label else hit.keyword
    title += f" (channel {hit.channel})" if hit.channel else ""
    return f"{hit.start:.6f}\t{hit.end:.6f}\t{printable(title)}\n"


@dataclass(frozen=True)
class Format:
    name: str
    ranked: bool
    with_channel: bool = False  # as a column of CSV

    def header(self) -> bytes:
        columns = "file,keyword,start,end,score,label" + ",rank" * self.ranked
        columns += ",channel" * self.with_channel
        # Without a byte-order mark, Excel reads the file in the local code page.
        return f"{columns}\r\n".encode("utf-8-sig") if self.name == "csv" else b""

    def lines(self, file: str, hits: Iterable[Hit]) -> Iterator[bytes]:
        for place, hit in enumerate(hits, 1):
            line = self._line(file, hit, place if self.ranked else None)
            yield line.encode(errors="backslashreplace")

    def _line(self, file: str, hit: Hit, rank: int | None) -> str:
        if self.name == "csv":
            return _csv_line(file, hit, rank, self.with_channel)
        if self.name == "audacity":
            return _label_line(hit)
        return (json_line if self.name == "json" else table_line)(hit, file, rank) + "\n"
