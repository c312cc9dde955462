"""The network rests through noise, and wakes for speech."""

import numpy as np
import torch

from support import MODEL, SAMPLE, SAMPLE_KEYWORDS, compile_list
from sylspot import Spotter
from sylspot._acoustic.frontend import analyse
from sylspot._acoustic.network import hear
from sylspot._audio.files import read_audio
from sylspot._core import ffi, lib
from sylspot._lang.inventory import span
from sylspot._spotting.stream import SpottingStream
from sylspot_export.calibration.replay import Replay
from sylspot_export.training.household import household_sound
from sylspot_export.training.model_file import read_layer
from tools.shipped.gate.network import Gate, gate_inputs

SPEECH = read_audio(SAMPLE)[7_600:]  # from the very start of a word
CLEAR_KEYWORDS = ["hello computer", "kitchen light", "开空调"]  # noise drowns the faint 打


def _rests_before_the_keywords(sound):
    """Whether each frame was skipped. Every keyword must fire, however the sound is cut."""
    logits = hear(MODEL, sound).logits
    rests = (logits[1:] == logits[:-1]).all(1)
    english = torch.from_numpy(logits[1:][rests][:, span("en")])
    assert english.softmax(1)[:, 0].min() > 0.99
    spotter = Spotter(CLEAR_KEYWORDS)
    hits = spotter.feed(sound) + spotter.flush()
    assert [hit.keyword for hit in hits] == CLEAR_KEYWORDS
    parts = np.array_split(sound, 701)
    assert [hit for part in parts for hit in spotter.feed(part)] + spotter.flush() == hits
    return rests


def test_the_network_rests_in_steady_noise_and_wakes_for_speech():
    hiss = np.random.default_rng(0).normal(0, 30, 64 * 16000).astype(np.int16)
    hiss[-len(SPEECH) :] += SPEECH // 8
    rests = _rests_before_the_keywords(hiss)
    assert rests[30:1400].mean() > 0.9
    assert np.flatnonzero(rests[-140:-20]).tolist() == [100]  # where a pause of 0.5 s ends


def test_it_rests_through_clatter_and_motors_too():
    rng = np.random.default_rng(0)
    sounds = [household_sound(rng) for _ in range(10)]
    sound = np.concatenate([sound * 60 / sound.std() for sound in sounds]).astype(np.int16)
    sound[-len(SPEECH) :] += SPEECH // 3
    rests = _rests_before_the_keywords(sound)
    assert rests[30:1300].mean() > 0.85 and not rests[-120:-60].any()


def test_frames_at_rest_are_copied_with_the_result_of_scoring_each():
    sound = np.concatenate([SPEECH, np.zeros(3 * 16000, np.int16)] * 2)
    compiled = compile_list(SAMPLE_KEYWORDS)
    stream, replay = SpottingStream(compiled), Replay(compiled)
    assert stream.feed(sound) + stream.flush() == replay.decode(hear(MODEL, sound)) != []
    copied, scored = lib.syl_decoder_of(stream._core).background, replay.decoder.background
    for name, size in (("scores", 2 * scored.outputs), ("foreign", 4), ("tallies", 12)):
        rings = [ffi.buffer(getattr(b, name), size * lib.SYL_KEPT_FRAMES) for b in (copied, scored)]
        assert rings[0] == rings[1]


def test_the_core_runs_the_gate_that_was_trained():
    gate, words = Gate(), ffi.cast("uint8_t *", lib.syl_gate_words)
    offset = 0
    for weights, biases in gate.layers():
        offset = read_layer(ffi.buffer(words, 1 << 20), offset, weights, biases)
    features = analyse(read_audio(SAMPLE))
    halves = torch.from_numpy(features["bands"].reshape(1, -1, 2, 2, 64).mean(3))
    expected = gate(gate_inputs(halves))[0].detach().numpy()
    room = [ffi.new(kind, 512) for kind in ("float[]", "int8_t[]", "int32_t[]")]
    workspace = ffi.new("syl_workspace *", [lib.syl_find_kernels(ffi.NULL), *room])
    state, frames = ffi.new("syl_gate *"), ffi.from_buffer("syl_features[]", features)
    actual = [lib.syl_gate_listen(state, frames + at, workspace) for at in range(len(features))]
    assert np.ptp(expected) > 8 and np.abs(actual - expected).max() < 0.5
