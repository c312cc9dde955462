"""Whether `serve` gives the start of a command to the stream that goes on with it, and no other.

Each recording is cut where a detection would cut it. Its end, or a stranger's stream, then comes
from the same address at once. One recording in three is in noise.
"""

import random
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sylspot._acoustic.frontend import HOP, RATE
from sylspot._acoustic.model import Model
from sylspot._audio.convert import Samples
from sylspot._commands import count
from sylspot._grammar.compiling import compile_commands
from sylspot._grammar.stream import CommandEngine
from sylspot._wyoming.handover import Handovers, Joined, Tail
from sylspot._wyoming.hearing import Hearing
from sylspot_export.calibration.spoken import speakers_in_turn
from sylspot_export.training.levels import add_noise, speech_level, without_clipping
from tools.commands.orders import coffee_commands, kitchen, read_orders, speech_span
from tools.common.measure import audio, common_options, header, row, share
from tools.common.running import run_tool
from tools.common.sounds import HOUSEHOLD, held_out_sounds
from tools.common.tasks import split_clips

_CUT_SAMPLES = (15 * HOP, 45 * HOP)  # into the speech
_NOISY_EVERY, _NOISE_DB = 3, (8, 24)
_HEAD = 2 * RATE


class Cut(NamedTuple):
    samples: Samples
    onset: int
    place: int

    @property
    def before(self) -> Samples:
        return self.samples[max(self.onset - RATE, 0) : self.place]

    @property
    def after(self) -> Samples:
        return self.samples[self.place :]


def _dev_recordings(data: Path, most: int) -> tuple[list[Samples], Samples]:
    clips = speakers_in_turn(split_clips(data, "en")["dev"], random.Random(0))[:most]
    noise = np.concatenate([audio(p) for p in held_out_sounds(data, HOUSEHOLD, dev=True)[::8]])
    return [clip.cut(audio(clip.path)) for clip in clips], noise


def _cuts(recordings: list[Samples], noise: Samples, rng: random.Random) -> Iterator[Cut]:
    for at, samples in enumerate(recordings):
        span = speech_span(samples)
        if span.start >= RATE // 10 and span.stop - span.start >= RATE:
            is_noisy = at % _NOISY_EVERY == 0
            heard = add_noise(samples, noise, rng.uniform(*_NOISE_DB), rng) if is_noisy else samples
            yield Cut(heard, span.start, span.start + rng.randrange(*_CUT_SAMPLES))


def _strangers(cut: Cut, other: Cut, rng: random.Random) -> dict[str, tuple[Cut, Samples]]:
    """The last four follow a whole command and a pause, as they would a short one."""
    span, level = speech_span(cut.samples), speech_level(cut.samples)
    lead, generator = cut.samples[: cut.onset], np.random.default_rng(rng.getrandbits(32))

    def ended(background: Samples) -> Cut:
        samples = np.r_[cut.samples[: span.stop], background[: rng.randrange(HOP, RATE // 2)]]
        return Cut(samples, cut.onset, len(samples))

    def hiss() -> Samples:
        return without_clipping(generator.normal(0, level / 30, RATE))

    turns = 2 * np.pi * rng.choice([50, 60, 100, 120, 440, 1000]) * np.arange(2 * RATE) / RATE
    waves = sum(np.sin(turns * k) / k for k in range(1, rng.choice([2, 6])))
    tone = without_clipping(level / 3 * waves + generator.normal(0, rng.choice([0, 5]), len(turns)))
    in_tone, silence = ended(tone), np.zeros(RATE, np.int16)
    elsewhere = rng.randrange(cut.place + HOP, span.stop)
    return {
        "Another recording, whole": (cut, other.samples),
        "Another recording, cut in the same way": (cut, other.after),
        "The same recording, from a later word": (cut, cut.samples[elsewhere:]),
        "Hiss, after half a command": (cut, hiss()),
        "Hiss on both sides": (ended(hiss()), hiss()),
        "Digital silence on both sides": (ended(silence), silence),
        "The same room's noise": (ended(cut.samples[span.stop :]), lead[::-1].copy()),
        "The same tone or hum, in phase": (in_tone, tone[in_tone.place - span.stop :]),
    }


def _tail(cut: Cut) -> Tail:
    return Tail("here", min(cut.onset, RATE), cut.before)


def _seam(cut: Cut, stream: Samples) -> Joined | None:
    return Handovers().join([_tail(cut)], stream[:_HEAD])


def _text(engine: CommandEngine, samples: Samples, cut: Cut | None = None) -> str:
    handovers = Handovers()
    if cut:
        handovers.offer(_tail(cut))
    hearing = Hearing(engine, handovers, "here")
    for block in np.split(samples, [_HEAD]):
        hearing.feed(block)
    return next((each.text for each in hearing.finish()), "")


def _measure_strangers(cuts: list[Cut], engine: CommandEngine | None, rng: random.Random) -> None:
    """A stream that is not even likely never meets the other's audio, so it is not decoded."""
    outcomes = defaultdict[str, list[tuple[bool, bool, bool]]](list)
    for cut, other in zip(cuts, cuts[1:] + cuts[:1], strict=True):
        for kind, (first, stream) in _strangers(cut, other, rng).items():
            seam = _seam(first, stream)
            is_certain = is_joined = bool(seam and seam.is_certain)
            if seam and engine and not is_certain:
                text = _text(engine, stream, first)
                is_joined = bool(text) and text != _text(engine, stream)
            outcomes[kind].append((bool(seam), is_certain, is_joined))
    header("A stranger's stream", "Streams", "Likely", "Certain", "Joined")
    for kind, own in outcomes.items():
        likely, certain, joined = np.sum(own, axis=0)
        row(kind, len(own), likely, certain, joined if engine else "")


def _measure_true_streams(cuts: list[Cut], engine: CommandEngine | None) -> None:
    """Texts are compared for the recordings that give a command when they are whole."""
    wholes = [_text(engine, cut.samples) if engine else "" for cut in cuts]
    header("The true stream", "Streams", "Likely", "Certain", "Same text", "Other text")
    for name, lost in (
        ("Cut in two", 0),
        ("With 10 ms lost", HOP),
        ("With 0.1 s twice", -10 * HOP),
    ):
        streams = [cut.samples[cut.place + lost :] for cut in cuts]
        seams = [_seam(cut, s) for cut, s in zip(cuts, streams, strict=True)]
        cells = [share([bool(s) for s in seams]), share([bool(s and s.is_certain) for s in seams])]
        texts = [
            (_text(engine, stream, cut), whole)
            for cut, stream, whole in zip(cuts, streams, wholes, strict=True)
            if engine and whole and lost >= 0
        ]
        same = [text == whole for text, whole in texts]
        other = [text not in ("", whole) for text, whole in texts]
        row(name, len(cuts), *cells, *(share(some) if some else "" for some in (same, other)))


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--dev", action="store_true", help="dev sentences, which have no grammar")
    parser.add_argument("--recordings", type=count, default=200)
    options, rng, engine = parser.parse_args(), random.Random(0), None
    if options.dev:
        recordings, noise = _dev_recordings(options.data, options.recordings)
    else:
        recordings = [order.samples for order in read_orders(options.data)[: options.recordings]]
        noise = kitchen(options.data)
        engine = CommandEngine(
            compile_commands(coffee_commands(options.data), Model(options.model))
        )
    cuts = list(_cuts(recordings, noise, rng))
    _measure_strangers(cuts, engine, rng)
    _measure_true_streams(cuts, engine)


if __name__ == "__main__":
    run_tool(main)
