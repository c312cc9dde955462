"""Measures how often live speech gives a command that was not said, for each kind of mistake."""

import random

from sylspot import Command, Recognizer, Spotter
from sylspot._acoustic.model import Model
from sylspot_export.calibration.spoken import speakers_in_turn
from tools.commands.phrases import Phrases, Trial
from tools.common.measure import common_options, header, row, share
from tools.common.running import run_tool
from tools.common.tasks import librispeech_test, split_clips
from tools.spotting.conditions import in_quiet

_WAKE_THRESHOLD = 4  # two common words make a poor wake word, and it is the command that counts


def _heard(trial: Trial, model: str | None) -> list[str] | None:
    """None if its wake word did not fire."""
    samples, commands = in_quiet(trial.samples), trial.templates
    if not trial.wake_word:
        recognizer = Recognizer("en", commands=commands, model=model)
        return [command.text for command in (*recognizer.feed(samples), *recognizer.flush())]
    spotter = Spotter(
        [trial.wake_word], commands=commands, lang="en", threshold=_WAKE_THRESHOLD, model=model
    )
    events = [*spotter.feed(samples), *spotter.flush()]
    return [event.text for event in events if isinstance(event, Command)] if events else None


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--dev", action="store_true", help="dev speakers, to tune on")
    parser.add_argument("--most", type=int, default=150, help="trials of each kind")
    options = parser.parse_args()
    if options.dev:
        clips = split_clips(options.data, "en")["dev"]
        clips = [clip for clip in clips if "speechocean762" not in clip.path.parts]
    else:
        clips = librispeech_test(options.data)
    phrases = Phrases(speakers_in_turn(clips, random.Random(0)), Model())
    header("What is said", "Trials", "Right", "Wrong action")
    for name, trials in phrases.by_kind(options.most):
        results = ((trial.said, _heard(trial, options.model)) for trial in trials)
        pairs = [(said, heard) for said, heard in results if heard is not None]
        rights = [heard == said for said, heard in pairs]
        wrongs = [not set(heard) <= set(said) for said, heard in pairs]
        row(name, len(pairs), share(rights), share(wrongs))


if __name__ == "__main__":
    run_tool(main)
