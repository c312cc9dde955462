import numpy as np
import pytest
import soundfile
import soxr

from support import SAMPLE, SAMPLE_KEYWORDS, slow
from sylspot import Spotter, SylspotError
from sylspot._audio.files import read_audio

SAMPLES = read_audio(SAMPLE)


@pytest.fixture(scope="module")
def spotter():
    return Spotter(SAMPLE_KEYWORDS)


def assert_same_hits(actual, expected):
    assert [hit.keyword for hit in actual] == SAMPLE_KEYWORDS
    times = [[(hit.start, hit.end) for hit in hits] for hits in (actual, expected)]
    np.testing.assert_allclose(*times, atol=0.13)


def test_the_sample_gives_one_hit_for_each_keyword_in_it():
    hits = Spotter([*SAMPLE_KEYWORDS, "good morning", "关闭电视"]).spot(SAMPLE)
    assert [hit.keyword for hit in hits] == SAMPLE_KEYWORDS
    assert hits[0].start == pytest.approx(0.5, abs=0.15)  # the silence that the sample starts with
    assert all(0.5 < hit.end - hit.start < 1.8 for hit in hits)


@pytest.mark.parametrize("rate", [16000, 44100])
@pytest.mark.parametrize("largest", [slow(3), 700, 9000])
def test_any_chunking_gives_the_same_hits(spotter, rate, largest):
    audio = soxr.resample(SAMPLES, 16000, rate)[: 2 * rate if largest == 3 else None]
    expected = spotter.feed(audio, rate=rate) + spotter.flush()
    cuts = np.cumsum(np.random.default_rng(0).integers(0, largest, len(audio)))
    chunks = np.split(audio, cuts[cuts < len(audio)])
    actual = [hit for chunk in chunks for hit in spotter.feed(chunk, rate=rate)] + spotter.flush()
    assert expected and actual == expected


@pytest.mark.parametrize(
    "form", [SAMPLES.tobytes(), SAMPLES / 32768, np.c_[SAMPLES, SAMPLES]], ids=range(3)
)
def test_feeding_equals_spotting(spotter, form):
    assert spotter.feed(form) + spotter.flush() == spotter.spot(SAMPLE)


def test_spotting_a_file_leaves_a_live_stream_alone(spotter):
    first, expected = spotter.feed(SAMPLES[:16000]), spotter.spot(SAMPLE)
    assert first + spotter.feed(SAMPLES[16000:]) + spotter.flush() == expected


def test_a_keyword_that_ends_the_audio_is_found(spotter):
    for hit in spotter.spot(SAMPLE):
        end = round(hit.end * 16000)
        last = (spotter.feed(SAMPLES[:end]) + spotter.flush())[-1]
        assert last.keyword == hit.keyword and last.end <= end / 16000


@pytest.mark.parametrize(
    ("name", "rate", "channels"),
    [
        ("a.wav", 8000, 1),
        ("a.flac", 44100, 2),
        ("a.wav", 192000, 6),
        ("a.mp3", 48000, 2),
        ("a.ogg", 22050, 1),
    ],
)
def test_any_rate_and_channel_count(spotter, tmp_path, name, rate, channels):
    audio = soxr.resample(SAMPLES / 32768, 16000, rate)
    soundfile.write(tmp_path / name, np.tile(audio[:, None], channels), rate)
    assert_same_hits(spotter.spot(tmp_path / name), spotter.spot(SAMPLE))


@pytest.mark.parametrize("level", [0, 30, 3000, 1e6])
@pytest.mark.parametrize("keywords", [SAMPLE_KEYWORDS, ["请把客厅里的空调打开"], ["stop"]])
def test_silence_and_noise_give_no_hits_even_at_a_high_rate(keywords, level):
    spotter = Spotter(keywords, false_alarms_per_hour=30)
    noise = np.random.default_rng(0).normal(0, level / 32768, 20 * 16000)
    assert spotter.feed(noise) + spotter.flush() == []


def test_top_gives_different_keywords_best_first():
    hits = Spotter(["good morning", "kitchen light", "关闭电视"]).spot(SAMPLE, top=9)
    assert len({hit.keyword for hit in hits}) == len(hits) == 3
    assert hits[0].keyword == "kitchen light" and hits[0].score > hits[1].score >= hits[2].score


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: Spotter([]), "no keywords"),
        (lambda _: Spotter([7]), "Give a string"),
        (lambda _: Spotter(["北京"], lang="fr"), "not supported"),
        (lambda _: Spotter(["北京"], false_alarms_per_hour=0), "above 0"),
        (lambda _: Spotter(["北京"], threshold=float("nan")), "finite"),
        (lambda _: Spotter(["北京"], accents=["b/p"]), "no accent pair. Use all"),
        (lambda _: Spotter(["北京"], accents=True), "no accent pair"),
        (lambda s: s.spot(SAMPLE, top=0), "from 1"),
        (lambda s: s.feed(np.zeros(9, np.int32)), "int16"),
        (lambda s: s.feed(np.zeros((2, 16000))), "channels"),
        (lambda s: s.feed(SAMPLES.astype(float)), "Divide"),
        (lambda s: s.feed(b"abc"), "odd number"),
        (lambda s: s.feed(b"", rate=0), "0 Hz"),
        (lambda s: s.feed(b"ab") + s.feed(b"ab", rate=8000), "rate changed"),
    ],
)
def test_misuse_is_explained(call, message):
    with pytest.raises(SylspotError, match=message):
        call(Spotter(["打开空调"]))


def test_encoding_and_column_serve_the_first_list_and_later_ones(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("north,south\n关闭电视,打开空调\n", encoding="gbk")
    spotter = Spotter(path, encoding="gbk", column="south")
    spotter.set_keywords(path)
    assert [hit.keyword for hit in spotter.spot(SAMPLE)] == ["打开空调"]
    with pytest.raises(SylspotError):
        Spotter(path, encoding="utf-8", column=2)
