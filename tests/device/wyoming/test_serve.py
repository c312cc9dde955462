"""What sylspot serve answers to clients that keep the rules."""

import asyncio

import numpy as np
import pytest
import soxr
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioStart
from wyoming.client import AsyncTcpClient
from wyoming.event import Event
from wyoming.info import Describe, Info
from wyoming.wake import Detect

from serving import SPEECH, SPOKEN, START, STOP, ask, chunks, exchange, names, running, search_of
from support import MODEL, SAMPLE_KEYWORDS, call_cli, speak
from sylspot import SylspotError
from sylspot._audio.files import read_audio
from sylspot._wyoming.services import Services
from sylspot._wyoming.speech import open_engines

COMMAND = "please turn on the kitchen light"
ENGLISH, MANDARIN = SPEECH[24000:57600].tobytes(), SPEECH[80000:].tobytes()
ANY = Detect().event()


@pytest.fixture(scope="module")
def own_lm(tmp_path_factory):
    text = tmp_path_factory.mktemp("commands") / "commands.txt"
    text.write_text(f"{COMMAND}\nturn off the kitchen light\nplay some music\n")
    assert call_cli("lm", text, "--lang", "en", "--out", text.with_suffix(".lm")).returncode == 0
    return str(text.with_suffix(".lm"))


@pytest.fixture(scope="module")
def engines(own_lm):
    return open_engines([own_lm], None, MODEL)


@pytest.fixture(scope="module")
def port(engines):
    with running(Services(search_of(), engines)) as port:
        yield port


def transcribe(port, audio, **request):
    (answer,) = ask(port, Transcribe(**request).event(), START, *chunks(audio), STOP)
    assert answer.type == "transcript"
    return Transcript.from_event(answer).text


def test_describe_offers_each_keyword_and_language(port):
    info = Info.from_event(*ask(port, Describe().event()))
    (wake,), (asr,) = info.wake, info.asr
    assert all(part.installed for part in (wake, asr, *wake.models, *asr.models))
    assert [(m.name, m.description, m.phrase) for m in wake.models] == [
        (keyword,) * 3 for keyword in SAMPLE_KEYWORDS
    ]
    assert [model.languages for model in wake.models] == [["en"], ["en"], ["zh"]]
    tags = {tag for model in asr.models for tag in model.languages}
    assert tags >= {"en", "en-US", "zh", "zh-CN", "zh-Hans", "ja", "ko"}


def test_detections_need_no_stop_and_carry_the_timestamp_of_their_chunk(port):
    stream, due = search_of().stream(), []
    for number, chunk in enumerate(chunks(SPOKEN)):
        due += [number] * len(stream.feed(np.frombuffer(chunk.payload, np.int16)))
    answers = ask(port, ANY, START, *chunks(SPOKEN, stamp=lambda number: 10**12 + 7 * number))
    assert names(answers) == SAMPLE_KEYWORDS
    assert [a.data["timestamp"] for a in answers] == [10**12 + 7 * number for number in due]
    answers = ask(port, ANY, AudioStart(16000, 2, 1, timestamp=5000).event(), *chunks(SPOKEN))
    assert [a.data["timestamp"] for a in answers] == [5000 + 100 * number for number in due]


def test_a_name_is_the_keyword_as_written():
    search = search_of(["Hello,  Computer! @greeting", "打開空調 >10"])
    with running(Services(search, {})) as port:
        described, *answers = ask(port, Describe().event(), START, *chunks(SPOKEN))
    info = Info.from_event(described)
    offered = [model.name for model in info.wake[0].models]
    assert offered == names(answers) == ["Hello,  Computer!", "打開空調"]
    assert not info.asr


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        (["kitchen light"], ["kitchen light"]),
        (["ok_nabu", "打开空调"], ["打开空调"]),
        (["ok_nabu"], ["not-detected"]),
        ([], SAMPLE_KEYWORDS),
    ],
)
def test_names_restrict_what_fires(port, asked, expected, capsys):
    assert names(ask(port, Detect(asked).event(), START, *chunks(SPOKEN), STOP)) == expected
    assert ("'ok_nabu' is not a keyword" in capsys.readouterr().err) == ("ok_nabu" in asked)


def test_one_connection_serves_one_stream_after_another(port):
    half = SPEECH[:-8000].tobytes(), SPEECH[-8000:].tobytes()
    answers = ask(
        port,
        *(Event("select-program", {"name": "sylspot"}), ANY, START, *chunks(MANDARIN), STOP),
        *(START, *chunks(bytes(9600)), STOP, STOP),
        *(Detect(["打开空调"]).event(), *chunks(half[0]), START, *chunks(half[1]), STOP),
        *(Transcribe().event(), START, *chunks(ENGLISH), STOP, START, STOP),
    )
    assert names(answers[:4]) == ["打开空调", *["not-detected"] * 3]
    assert [answer.data["text"] for answer in answers[4:]] == [COMMAND, ""]


def as_pcm(samples, rate, width, channels):
    scaled = np.clip(soxr.resample(samples / 32768, 16000, rate), -1, 0.99) * 2 ** (8 * width - 1)
    whole = np.rint(scaled).astype("<i4").repeat(channels) + 128 * (width == 1)
    return whole.view(np.uint8).reshape(-1, 4)[:, :width].tobytes()


@pytest.mark.parametrize("layout", [(16000, 1, 1), (22050, 2, 2), (44100, 3, 1), (48000, 4, 6)])
def test_any_format_cut_anywhere_is_heard(port, layout):
    audio = chunks(as_pcm(SPEECH, *layout), layout, size=20011)
    assert names(ask(port, ANY, AudioStart(*layout).event(), *audio, STOP)) == SAMPLE_KEYWORDS


def test_the_format_may_change_inside_a_word(port):
    rest = chunks(as_pcm(SPEECH[50000:], 48000, 2, 2), (48000, 2, 2), size=1 << 20)
    assert names(ask(port, *chunks(SPEECH[:50000].tobytes()), *rest, STOP)) == SAMPLE_KEYWORDS


@pytest.mark.parametrize("language", [None, "en", "en-US", "en_au", "EN-gb"])
def test_a_command_is_transcribed(port, language):
    assert transcribe(port, ENGLISH, language=language) == COMMAND


@pytest.mark.parametrize(
    ("asked", "text"),
    [
        *(({"language": tag}, "请打开空调") for tag in ("zh", "zh-CN", "zh-Hans", "zh-Hans-TW")),
        *(({"language": tag}, "請打開空調") for tag in ("zh-TW", "zh-Hant")),
        ({"name": "zh"}, "请打开空调"),
    ],
)
def test_mandarin_is_written_as_its_tag_asks(port, recording_of, asked, text):
    audio = read_audio(recording_of(speak(5, "请打开空调")))
    assert transcribe(port, audio.tobytes(), **asked) == text


@pytest.mark.parametrize("language", ["en-US", "zh-CN", "ja-JP", "ko-KR"])
@pytest.mark.parametrize("audio", [b"", bytes(32000)], ids=["nothing", "silence"])
def test_an_empty_transcript_is_sent(port, language, audio):
    assert transcribe(port, audio, language=language) == ""


def test_with_no_keywords_it_serves_speech_to_text_alone(engines):
    with running(Services(None, engines)) as port:
        info, transcript, error = ask(port, Describe().event(), START, *chunks(ENGLISH), STOP, ANY)
    assert not Info.from_event(info).wake
    assert transcript.data["text"] == COMMAND
    assert error.type == "error" and "--keywords" in error.data["text"]


def test_lang_chooses_one_language_and_each_has_one_model(own_lm):
    assert list(open_engines([], "zh", MODEL)) == ["zh"]
    with pytest.raises(SylspotError, match="a second --lm for en"):
        open_engines([own_lm, own_lm], None, MODEL)


def test_clients_that_take_turns_each_get_their_own_answers(port):
    scripts = [[Detect([name]).event(), START, *chunks(SPOKEN)] for name in SAMPLE_KEYWORDS]
    scripts += [[Transcribe().event(), START, *chunks(ENGLISH), STOP], [Describe().event()]]

    async def take_turns():
        clients, answers = [AsyncTcpClient("127.0.0.1", port) for _ in scripts], []
        await asyncio.gather(*(client.connect() for client in clients))
        for at in range(0, len(scripts[0]), 5):
            turns = [exchange(c, s[at : at + 5]) for c, s in zip(clients, scripts, strict=True)]
            answers.append(await asyncio.gather(*turns))
        await asyncio.gather(*(client.disconnect() for client in clients))
        return [sum(own, []) for own in zip(*answers, strict=True)]

    *woken, (transcript,), (info,) = asyncio.run(take_turns())
    assert [names(answers) for answers in woken] == [[name] for name in SAMPLE_KEYWORDS]
    assert (transcript.data["text"], info.type) == (COMMAND, "info")
