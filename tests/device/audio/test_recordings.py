"""The same speech gives the same hits, however it was recorded and saved."""

from itertools import pairwise

import numpy as np
import pytest
import soundfile
import soxr

from support import SAMPLE, SAMPLE_KEYWORDS, VOICES, needs_voices
from sylspot import Spotter
from sylspot._audio.convert import Converter
from sylspot._audio.files import read_audio

pytestmark = pytest.mark.filterwarnings("error")
SAMPLES = read_audio(SAMPLE)
WAKE_WORDS = ["alexa", "computer", "jarvis", "smart mirror"]
PLAIN = "PCM_U8 PCM_16 PCM_24 PCM_32 FLOAT DOUBLE ALAW ULAW".split()


@pytest.fixture(scope="module", params=["sample", pytest.param("voices", marks=needs_voices)])
def check(request, tmp_path_factory):
    """Saves a changed copy of some speech, and compares its hits with the original's."""
    keywords, speech = SAMPLE_KEYWORDS, SAMPLES
    if request.param == "voices":
        keywords = [*WAKE_WORDS, "北京", "上海"]
        paths = [min((VOICES / "wake").rglob(f"*{word[-5:]}*.flac")) for word in WAKE_WORDS]
        paths += [VOICES / "words" / f"s00-0{word}-0.flac" for word in (6, 8)]
        speech = np.concatenate([read_audio(path) for path in paths])
    spotter, path = Spotter(keywords, false_alarms_per_hour=5), tmp_path_factory.mktemp("a") / "a"
    expected = spotter.feed(speech) + spotter.flush()
    assert [hit.keyword for hit in expected] == keywords

    def check(change=lambda audio: audio, container="WAV", subtype=None, rate=16000):
        audio = change(soxr.resample(speech / 32768, 16000, rate))
        soundfile.write(path, audio.clip(-1, 1), rate, subtype, format=container)
        hits = spotter.spot(path)
        assert [hit.keyword for hit in hits] == keywords
        times = [[(hit.start, hit.end) for hit in some] for some in (hits, expected)]
        moved = np.abs(np.subtract(*times)).max()
        assert moved <= 0.121, times

    return check


@pytest.mark.parametrize(
    "form",
    [f"WAV:{subtype}" for subtype in (*PLAIN, "IMA_ADPCM", "MS_ADPCM")]
    + "WAVEX:PCM_24 WAVEX:FLOAT RF64:PCM_16 FLAC:PCM_24 AIFF:PCM_16".split()
    + "MP3:MPEG_LAYER_III OGG:VORBIS OGG:OPUS".split(),
)
def test_any_format(check, form):
    container, subtype = form.split(":")
    check(container=container, subtype=subtype)


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 96000, 192000])
def test_any_rate(check, rate):
    check(rate=rate)


@pytest.mark.parametrize(
    "gains", [[1, -1], [-0.7, 1], [0, 1], [1, 1, -1], [1, -1] * 4, [0] * 7 + [0.03]], ids=str
)
def test_silent_and_inverted_channels(check, gains):
    hiss = np.random.default_rng(0).normal
    check(lambda audio: np.outer(audio, gains) + hiss(0, 1e-5, (len(audio), len(gains))))


def test_quiet_audio_and_a_dc_offset(check):
    check(lambda audio: audio * 10 ** (-30 / 20))
    check(lambda audio: audio * 0.75 + 0.25)
    check(lambda audio: np.outer(audio, [0.7, -0.7]) + 0.25)


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("subtype", PLAIN)
def test_wav_samples_are_those_that_libsndfile_gives(tmp_path, subtype, channels):
    noise = np.random.default_rng(0).uniform(-1, 1, (50_001, channels))
    soundfile.write(tmp_path / "a.wav", noise, 16000, subtype)
    decoded = soundfile.read(tmp_path / "a.wav", dtype="float32", always_2d=True)[0]
    expected = np.rint((decoded * 32768).mean(axis=1)).clip(max=32767)
    np.testing.assert_array_equal(read_audio(tmp_path / "a.wav"), expected)


@pytest.mark.parametrize("gains", [[1, 1], [1, -1], [0, 0, 0, 1, 0, 0, 0, 0]], ids=str)
def test_channels_mix_to_the_original_within_20_ms(gains):
    converter = Converter(16000)
    mono = converter.convert(np.outer(SAMPLES, gains).astype(np.int16))
    assert len(SAMPLES) - len(mono) < 320
    np.testing.assert_array_equal(np.r_[mono, converter.drain()], SAMPLES)


def test_the_number_of_channels_may_change_in_a_stream():
    converter, pieces = Converter(16000), np.array_split(SAMPLES, 9)
    blocks = [np.tile(piece[:, None], 1 + at % 3).squeeze() for at, piece in enumerate(pieces)]
    mono = np.concatenate([*map(converter.convert, blocks), converter.drain()])
    np.testing.assert_array_equal(mono, SAMPLES)


def test_speakers_who_take_turns_on_two_channels_are_both_heard():
    spotter, silence = Spotter(SAMPLE_KEYWORDS), np.zeros_like(SAMPLES)
    hits = spotter.feed(np.c_[np.r_[SAMPLES, silence], np.r_[silence, SAMPLES]]) + spotter.flush()
    assert [hit.keyword for hit in hits] == SAMPLE_KEYWORDS * 2


@pytest.mark.parametrize("rate", [16000, 44100])
def test_cuts_change_no_sample_of_a_mix(rate):
    rng = np.random.default_rng(0)
    gains = np.repeat(rng.choice([-1, 0, 1], (4, 9)), 25_000, axis=0)
    audio = SAMPLES[:100_000, None] / 32768 * gains + rng.normal(0, 1e-4, gains.shape)
    converter, cuts = Converter(rate), [0, *np.sort(rng.integers(0, len(audio), 400)), None]
    pieces = [converter.convert(audio[start:end]) for start, end in pairwise(cuts)]
    whole = Converter(rate).convert(np.asfortranarray(audio), last=True)
    np.testing.assert_array_equal(np.concatenate([*pieces, converter.drain()]), whole)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize(("rate", "gains"), [(16000, [1]), (44100, [1, -1])])
def test_nan_and_infinity_are_silence(tmp_path, bad, rate, gains):
    spotter = Spotter(SAMPLE_KEYWORDS)
    audio = np.outer(soxr.resample(SAMPLES / 32768, 16000, rate), gains).astype(np.float32)
    audio[100:900] = audio[2 * rate] = 0
    expected = spotter.feed(audio, rate=rate) + spotter.flush()
    audio[100:900] = audio[2 * rate] = bad
    soundfile.write(tmp_path / "a.wav", audio, rate, "FLOAT")
    assert len(expected) == 3
    assert spotter.feed(audio, rate=rate) + spotter.flush() == expected
    assert spotter.spot(tmp_path / "a.wav") == expected


@pytest.mark.parametrize("name", ["-", "-i.wav", "a.raw", "a.mp3", "no suffix", "录音 %d:\n'.ogg"])
def test_any_file_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(SAMPLE.read_bytes())
    np.testing.assert_array_equal(read_audio(name), SAMPLES)
