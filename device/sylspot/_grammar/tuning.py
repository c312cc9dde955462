"""The constants of the search for commands. `tools.commands.tune` measures them on dev speakers.
Those that are fixed stand at the top of native/commands/command_listener.c."""

from dataclasses import dataclass, replace
from numbers import Real

from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._acoustic.model import Model
from sylspot._errors import SylspotError

_LONGEST_PAUSE = 4  # seconds; the core remembers 5
_SOFT_FRAMES = 4  # by which faint sounds at its ends make a pause seem longer


@dataclass(frozen=True)
class CommandTuning:
    """Losses are in nats, and frames are 40 ms."""

    beam: float = 22.0  # wider recovers from a misheard start, and costs time
    max_hypotheses: int = 256  # the same trade, and memory
    most_loss: float = 12.0  # of a phone in a frame; lower forgives noise, and a wrong word too
    passing_loss: float = 2.0  # more, for a sound that no word explains; higher favours long words
    sharing_loss: float = 1.0  # for one sound that ends a word and starts the next
    tone_weight: float = 0.8  # higher parts near pairs, and punishes accents
    most_tone_loss: float = 4.0  # in a frame; the same trade
    speech_loss: float = 0.5  # of the blank, past which a frame is speech; lower waits in noise
    aside_loss: float = 9.0  # for a filler or the like; lower lets it stand for a mumbled word
    prefix_loss: float = 1.5  # in its place where "un-" may come; lower refuses more of "unlock"
    rival_loss: float = 1.5  # for another form or number; higher takes more of them for commands
    reuse_loss: float = 3.0  # for a phone inside the wake word; higher loses a quick first word
    min_confidence: float = 0.75  # higher refuses more of the right commands, and of the wrong
    end_frames: int = 14  # of quiet after a whole command; fewer answer sooner, and cut in
    pause_frames: int = 29  # after one that could go on; the same trade, and it cuts in
    give_up_frames: int = 30  # after anything else; fewer take "don't ... unlock" for two things
    wait_frames: int = 125  # after a keyword, for a command to start

    # `tools.commands.tune --fit` stores these two in a model, for each of its languages.
    sharpness: float = 0.4  # of the confidence, for each nat by which a command leads its rival
    weights: tuple[float, ...] = ()  # for each refusal feature in native/commands/command_grammar.h


# For a model that stores none. They were fitted to that of the first release.
_USUAL = {
    "en": CommandTuning(
        sharpness=0.45,
        weights=(-3.38, 0.42, 5.03, -1.21, 1.59, 1.71, -0.97, -1.48, 1.14, -1.01, 2.98),
    ),
    "zh": CommandTuning(
        sharpness=0.25,
        weights=(-1.59, 0.44, 3.64, -0.54, 0.7, 2.15, -3.41, -1.06, -0.14, 0.0, 2.97),
    ),
    "ja": CommandTuning(
        sharpness=0.2,
        weights=(-0.5, 0.0, 0.26, -0.56, 2.83, 4.74, -2.52, -2.19, -3.61, 0.0, 0.0),
    ),
    "ko": CommandTuning(
        sharpness=0.35,
        weights=(-2.73, 0.49, 1.28, -0.88, 1.66, 4.08, -2.14, -1.02, -0.21, 0.0, 0.0),
    ),
}


def command_tuning(model: Model, language: str) -> CommandTuning:
    return replace(_USUAL.get(language, _USUAL["en"]), **model.command_fits.get(language, {}))


def _check(value: object, name: str, most: float) -> None:
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) <= most):
        raise SylspotError(f"{value!r} is no {name}. Give a number from 0 to {most}.")


@dataclass(frozen=True)
class CommandLimits:
    """The constants that a user may move. None leaves one as it is."""

    min_confidence: float | None = None
    end_pause: float | None = None  # seconds

    def __post_init__(self) -> None:
        _check(self.min_confidence, "confidence", 1)
        _check(self.end_pause, "pause in seconds", _LONGEST_PAUSE)

    def refuse(self) -> None:
        """For a caller that has no commands."""
        if self != NO_LIMITS:
            raise SylspotError(
                "a least confidence and an end pause serve commands. Give commands, or neither."
            )

    def applied_to(self, tuning: CommandTuning) -> CommandTuning:
        if self.min_confidence is not None:
            tuning = replace(tuning, min_confidence=self.min_confidence)
        if self.end_pause is not None:
            frames = round(self.end_pause * RATE / FRAME) + _SOFT_FRAMES
            tuning = replace(tuning, pause_frames=frames, end_frames=min(frames, tuning.end_frames))
        return tuning


NO_LIMITS = CommandLimits()
