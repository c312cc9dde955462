"""A recipe's table for one model: its shape, its teacher and its schedule."""

import math
from dataclasses import dataclass, field

from sylspot._lang.inventory import LANGUAGES


def _is_count(value: object) -> bool:
    return type(value) is int and value > 0


@dataclass(frozen=True)
class Plan:
    """docs/training.md explains each key."""

    shape: dict[str, int] = field(default_factory=dict)
    pretrained: str | None = None
    teacher: str | None = None
    taught_steps: int | None = None
    minutes: float = 120.0
    steps: int | None = None
    learning_rate: float = 2e-3
    rows: int = 16
    uses: int = 1
    emphasis: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not (0 < self.minutes < math.inf and 0 < self.learning_rate < 1):
            raise ValueError("give minutes above 0, and a learning rate between 0 and 1")
        counts = {"rows": self.rows, "uses": self.uses, **self.shape}
        counts |= {n: v for n in ("steps", "taught_steps") if (v := getattr(self, n)) is not None}
        for name, value in counts.items():
            if not _is_count(value):
                raise ValueError(f"{name} must be a whole number above 0")
        if self.pretrained and self.shape:
            raise ValueError("a pretrained model has a shape of its own")
        for language, factor in dict(self.emphasis).items():
            if language not in LANGUAGES or not factor > 0:
                raise ValueError(f"emphasis takes a factor above 0 for {', '.join(LANGUAGES)}")
