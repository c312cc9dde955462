"""Where a run stands in its schedule."""

from dataclasses import dataclass

_ALIGN_AT = 0.14  # of the schedule, for a new language; sooner cuts badly, later wastes variety
# The rate is held until this much of the schedule is left, and then falls to nearly nothing.
_DECAY_SHARE, _LONGEST_DECAY_MINUTES = 0.65, 300


@dataclass
class Progress:
    step: int = 0
    seconds: float = 0.0
    cpu_seconds: float = 0.0  # of all processes; under their share if the machine did other work
    audio_seconds: float = 0.0

    def __str__(self) -> str:
        return (
            f"{self.seconds / 60:.1f} min, step {self.step}, "
            f"{self.cpu_seconds / 3600:.2f} core hours, {self.audio_seconds / 3600:.0f} h of audio"
        )


@dataclass(frozen=True)
class Schedule:
    minutes: float
    rate: float
    steps: int | None = None  # if given, it sets the length, and the clock changes nothing
    known: frozenset[str] = frozenset()  # the languages that the first weights can align already

    def share_done(self, progress: Progress) -> float:
        if self.steps:
            return progress.step / self.steps
        return progress.seconds / 60 / self.minutes

    def aligns(self, language: str, progress: Progress) -> bool:
        return language in self.known or self.share_done(progress) >= _ALIGN_AT

    def rate_at(self, progress: Progress) -> float:
        decay = _DECAY_SHARE
        if not self.steps:
            decay = min(decay, _LONGEST_DECAY_MINUTES / self.minutes)
        return self.rate * min(1, 0.01 + (1 - self.share_done(progress)) / decay)
