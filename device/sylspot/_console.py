"""What the commands print: hits on standard output, and all else on standard error."""

import json
import math
import sys
from collections.abc import Iterable, Iterator

from sylspot._audio import Samples
from sylspot._search import Hit

_METER_CELLS = 30
_METER_FLOOR_DB = -60.0
_METER_FALL_DB = 1.5  # for each block, so that the eye can follow a peak


def _clear_meter() -> None:
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def say(message: object) -> None:
    _clear_meter()
    print(f"sylspot: {message}", file=sys.stderr, flush=True)


def print_hits(hits: Iterable[Hit], file: str | None, as_json: bool, ranked: bool) -> int:
    """Prints each hit as it comes, and returns how many there were."""
    count = 0
    for count, hit in enumerate(hits, 1):
        if as_json:
            fields = {"file": file, **vars(hit)}
            if hit.label is None:
                del fields["label"]
            if ranked:
                fields["rank"] = count
            line = json.dumps(fields, ensure_ascii=False)
            if not _is_utf8(line):
                line = json.dumps(fields)
        else:
            columns = [file, ranked and f"#{count}", f"{hit.start:6.2f} - {hit.end:6.2f} s"]
            columns += [f"score {hit.score:5.1f}", hit.keyword, hit.label and f"@{hit.label}"]
            line = "  ".join(column for column in columns if column)
        _clear_meter()
        print(line, flush=True)
    return count


def _is_utf8(line: str) -> bool:
    """False for a terminal in another encoding, or a file name that is not Unicode."""
    try:
        return line.encode(sys.stdout.encoding or "ascii") == line.encode()
    except UnicodeEncodeError:
        return False


def with_meter(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """Passes audio through, and draws its level if standard error is a terminal."""
    level_db = _METER_FLOOR_DB
    for block in blocks:
        if len(block) and sys.stderr.isatty():
            peak = max(int(block.max()), -int(block.min()), 1) / 32768
            level_db = max(20 * math.log10(peak), level_db - _METER_FALL_DB, _METER_FLOOR_DB)
            bar = "#" * round(_METER_CELLS * (1 - level_db / _METER_FLOOR_DB))
            print(
                f"\r[{bar:{_METER_CELLS}}] {level_db:3.0f} dB", end="", file=sys.stderr, flush=True
            )
        yield block
    _clear_meter()
