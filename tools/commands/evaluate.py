"""Measures voice commands on test speakers."""

import random
import warnings
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from sylspot._acoustic.frontend import FRAME, RATE
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import NetworkOutput, hear
from sylspot._errors import SylspotWarning
from sylspot._grammar.compiling import compile_commands
from sylspot._grammar.stream import CommandEngine
from sylspot._grammar.tables import Grammar
from sylspot._grammar.tuning import CommandTuning, command_tuning
from sylspot._lang.en_parts import WEAK_WORDS
from sylspot._lang.inventory import LANGUAGES
from sylspot._results import Command
from sylspot_export.calibration.spoken import speakers_in_turn
from tools.commands.after_wake_word import measure_after_wake_word
from tools.commands.made_up import KINDS, SAID, Maker, usable_clips
from tools.commands.orders import coffee_commands, in_noise, kitchen, read_orders, speech_span
from tools.commands.replay import CommandReplay, decode_trials
from tools.commands.whole_home import home_grammar, measure_whole_home
from tools.common.measure import audio, common_options, header, row, share
from tools.common.running import run_tool
from tools.common.tasks import librispeech_test, split_clips
from tools.recognition.spoken_sets import spoken_clips

_PARTS = ("orders", "noise", "refusals", "wake", "home", "languages")
_NOISE_DB = range(6, 25, 3)
_CONFIDENCES = (0.75, 0.85, 0.95, 1.01)
_TIMED_CLIPS, _MADE_UP_CLIPS = 40, 500


class _Measures:
    def __init__(self, data: Path, model: Model) -> None:
        self._data, self._model = data, model
        self._orders = read_orders(data)
        self._coffee = compile_commands(coffee_commands(data), model)

    @cached_property
    def _outputs(self) -> list[NetworkOutput]:
        return [hear(self._model, order.samples) for order in self._orders]

    def _for_recordings(self, language: str) -> CommandTuning:
        tuning = command_tuning(self._model, language)
        return replace(tuning, end_frames=tuning.pause_frames)

    def _commands(self, grammar: Grammar, outputs: list[NetworkOutput]) -> list[list[Command]]:
        replay = CommandReplay(grammar, self._for_recordings(grammar.language))
        return [[heard.command for heard in replay.decode(output)] for output in outputs]

    def _row(self, name: str, results: list[list[Command]]) -> list[bool]:
        rights = [order.is_met_by(some) for order, some in zip(self._orders, results, strict=True)]
        wrongs = [bool(some) and not right for some, right in zip(results, rights, strict=True)]
        row(name, share(rights), share(wrongs), share([not some for some in results]))
        return rights

    def orders(self) -> None:
        header(f"{len(self._orders)} coffee orders", "Every slot right", "Wrong", "Nothing")
        self._row("Clean", self._commands(self._coffee, self._outputs))
        replay = CommandReplay(self._coffee, command_tuning(self._model, "en"))
        live = [replay.decode(output) for output in self._outputs]
        self._row("Clean, live", [[heard.command for heard in some] for some in live])
        delays = defaultdict[str, list[float]](list)
        for order, some in zip(self._orders, live, strict=True):
            is_full = {"milkAmount", "sugarAmount"} <= order.slots.keys()
            if some:
                late = some[-1].frame * FRAME - speech_span(order.samples).stop
                delays["Cannot go on" if is_full else "Could go on"].append(late * 1000 / RATE)
        header("From the end of an order's sound to its live result", "Median, ms", "95%, ms")
        for name, own in sorted(delays.items()):
            row(name, *(f"{delay:.0f}" for delay in np.percentile(own, [50, 95])))

    def noise(self) -> None:
        engine, noise, rng = CommandEngine(self._coffee), kitchen(self._data), random.Random(0)
        header("In the kitchen", "Every slot right", "Wrong", "Nothing")
        rights, judged = [], list[tuple[float, bool]]()
        for ratio_db in _NOISE_DB:
            mixed = (in_noise(order.samples, noise, ratio_db, rng) for order in self._orders)
            results = [engine.run([samples]) for samples in mixed]
            rights += (own := self._row(f"{ratio_db} dB", results))
            pairs = zip(results, own, strict=True)
            judged += [(some[0].confidence, is_right) for some, is_right in pairs if some]
        row("Mean", share(rights), "", "")
        header("Their confidence", "Commands", "Right")
        for low, high in pairwise(_CONFIDENCES):
            own = [is_right for confidence, is_right in judged if low <= confidence < high]
            row(f"From {low}", len(own), share(own))

    def refusals(self) -> None:
        header("No command", "Clips", "Give one")
        rng, lacking = random.Random(0), defaultdict[str, list[NetworkOutput]](list)
        for order, output in zip(self._orders, self._outputs, strict=True):
            words = {word for value in order.slots.values() for word in value.split()} - WEAK_WORDS
            lacking[rng.choice(sorted(words))].append(output)
        results = []
        for word, outputs in lacking.items():
            with warnings.catch_warnings(action="ignore", category=SylspotWarning):  # an empty list
                grammar = compile_commands(coffee_commands(self._data, without=word), self._model)
            results += self._commands(grammar, outputs)
        row(
            "Orders, with one of their words out of the grammar",
            len(results),
            share([*map(bool, results)]),
        )
        grammars = {
            "the coffee grammar": self._coffee,
            "Home Assistant's": home_grammar("en", self._model),
        }
        tuning = command_tuning(self._model, "en")
        replays = {name: CommandReplay(g, tuning) for name, g in grammars.items()}
        given = defaultdict[str, list[bool]](list)
        for clip in librispeech_test(self._data):
            output = hear(self._model, audio(clip.path))
            for name, replay in replays.items():
                given[name].append(bool(replay.decode(output)))
        for name, outcomes in given.items():
            row(f"LibriSpeech test-clean, with {name}", len(outcomes), f"{np.mean(outcomes):.2%}")

    def wake(self) -> None:
        results = self._commands(self._coffee, self._outputs)
        alone = [order.is_met_by(some) for order, some in zip(self._orders, results, strict=True)]
        lists = coffee_commands(self._data)["lists"]
        measure_after_wake_word(self._data, self._orders, alone, self._coffee, lists)

    def home(self) -> None:
        clips = {"en": librispeech_test(self._data), "zh": split_clips(self._data, "zh")["test"]}
        some = {name: random.Random(0).sample(own, _TIMED_CLIPS) for name, own in clips.items()}
        measure_whole_home(
            {name: [audio(c.path) for c in own] for name, own in some.items()}, self._model
        )

    def languages(self) -> None:
        header("Read sentences as commands: gives one", "Sentences", *KINDS)
        for language in LANGUAGES:
            spoken = speakers_in_turn(spoken_clips(self._data, language, "test"), random.Random(0))
            clips = usable_clips(spoken, language)[:_MADE_UP_CLIPS]
            trials = list(
                Maker(language, [clip.text for clip in spoken], self._model).trials(clips)
            )
            outputs = [hear(self._model, clip.cut(audio(clip.path))) for clip in clips]
            outcomes = defaultdict[str, list[bool]](list)
            for trial, some in zip(
                trials, decode_trials(trials, outputs, self._for_recordings(language)), strict=True
            ):
                outcomes[trial.kind].append(
                    any(trial.kind != SAID or trial.is_met_by(h.command) for h in some)
                )
            row(
                language,
                len(clips),
                *(share(outcomes[kind]) if outcomes[kind] else "" for kind in KINDS),
            )


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    options = parser.parse_args()
    measures = _Measures(options.data, Model(options.model))
    for part in options.only:
        getattr(measures, part)()


if __name__ == "__main__":
    run_tool(main)
