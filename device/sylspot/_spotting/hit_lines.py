"""A hit or a command as a line of JSON or of a table, on standard output."""

import json
import sys
from collections.abc import Iterable

from sylspot._results import Command
from sylspot._spotting.engine import Event
from sylspot._terminal import as_json_line, printable, show_status

_COMMAND_FIELDS = ("text", "intent", "slots", "confidence", "start", "end")


def meaning_of(command: Command) -> str:
    slots = (f"{name}={json.dumps(v, ensure_ascii=False)}" for name, v in command.slots.items())
    return " ".join([f"@{command.intent}", *slots])


def channel_field(channel: int | None) -> dict[str, int]:
    return {"channel": channel} if channel else {}


def channel_column(channel: int | None) -> str | None:
    return f"channel {channel}" if channel else None


def json_line(hit: Event, file: str | None, rank: int | None, encoding: str = "utf-8") -> str:
    if isinstance(hit, Command):
        own = {name: getattr(hit, name) for name in _COMMAND_FIELDS}
        return as_json_line({"file": file, **own, **channel_field(hit.channel)}, encoding)
    fields = {"file": file, **{name: own for name, own in vars(hit).items() if own is not None}}
    if rank:
        fields["rank"] = rank
    return as_json_line(fields, encoding)


def table_line(hit: Event, file: str | None, rank: int | None) -> str:
    columns = [file, f"#{rank}" if rank else None, f"{hit.start:6.2f} - {hit.end:6.2f} s"]
    columns.append(channel_column(hit.channel))
    if isinstance(hit, Command):
        columns += [f"confidence {hit.confidence:.2f}", hit.text, meaning_of(hit)]
    else:
        columns += [f"score {hit.score:5.1f}", hit.keyword, hit.label and f"@{hit.label}"]
    return printable("  ".join(column for column in columns if column))


def print_hits(hits: Iterable[Event], file: str | None, as_json: bool, ranked: bool) -> int:
    """Prints each hit as it comes, and returns how many there were."""
    count, encoding = 0, sys.stdout.encoding or "ascii"
    for count, hit in enumerate(hits, 1):
        rank = count if ranked else None
        line = json_line(hit, file, rank, encoding) if as_json else table_line(hit, file, rank)
        show_status()
        print(line, flush=True)
    return count
