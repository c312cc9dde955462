"""What recognition gives back."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Transcript:
    """One guess at what was said. `confidence` is about the chance that it is exactly right.

    `channel` counts from 1, and is None for mono.
    """

    text: str
    confidence: float
    rank: int
    channel: int | None = field(default=None, kw_only=True, compare=False)


@dataclass(frozen=True)
class Command(Transcript):
    """A whole command, in lower case, with its times in seconds from the start of the audio."""

    intent: str
    slots: dict[str, Any] = field(hash=False)
    start: float
    end: float


def meaning(command: Command) -> object:
    return command.intent, command.slots
