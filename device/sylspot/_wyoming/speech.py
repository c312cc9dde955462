"""Speech to text of a client's stream, in the language that its tag names."""

import re
import warnings
from collections.abc import Callable, Iterable
from functools import cache

from wyoming.asr import Transcript
from wyoming.event import Event

from sylspot._acoustic.model import Model
from sylspot._audio.convert import Samples
from sylspot._errors import SylspotError, SylspotWarning
from sylspot._grammar.rivals import as_one_text
from sylspot._grammar.stream import CommandEngine
from sylspot._lm.lm_file import shipped_path
from sylspot._lm.loading import open_language_model
from sylspot._recognition.engine import RecognitionEngine
from sylspot._results import Command
from sylspot._wyoming.chunks import Chunks
from sylspot._wyoming.handover import Handovers
from sylspot._wyoming.hearing import Engine, Hearing

MAX_SPEECH_SECONDS = 120
# Home Assistant sends only a tag that was offered. Its zh-HK is Cantonese.
TAGS = {
    "en": ["en", "en-US", "en-GB"],
    "zh": ["zh", "zh-CN", "zh-Hans", "zh-TW", "zh-Hant"],
    "ja": ["ja", "ja-JP"],
    "ko": ["ko", "ko-KR"],
}


def open_engines(
    paths: list[str], lang: str | None, model: Model, commands: Iterable[CommandEngine] = ()
) -> dict[str, Engine]:
    """By language, the default first. All are loaded now, so that no client waits for one."""
    engines: dict[str, Engine] = {each.grammar.language: each for each in commands}
    for path in paths:
        lm = open_language_model(path, lang)
        if isinstance(engines.get(lm.lang), CommandEngine):
            raise SylspotError(f"{path}: {lm.lang} has --commands. Give it those or an --lm.")
        if lm.lang in engines:
            raise SylspotError(f"{path}: a second --lm for {lm.lang}. Build one from both texts.")
        engines[lm.lang] = RecognitionEngine(lm, model)
    for language in [name for name in ([lang] if lang else TAGS) if name not in engines]:
        try:
            engines[language] = RecognitionEngine(open_language_model(None, language), model)
        except SylspotError as error:  # a user's acoustic model may know fewer languages
            warnings.warn(f"no speech to text in {language}. {error}", SylspotWarning, stacklevel=2)
    return engines


@cache
def _to_traditional() -> Callable[[str], str]:
    from opencc import OpenCC

    convert: Callable[[str], str] = OpenCC("s2tw").convert
    return convert


class Transcribing:
    def __init__(
        self,
        engines: dict[str, Engine],
        tag: str | None,
        min_confidence: float,
        handovers: Handovers,
        peer: str,
    ) -> None:
        language, *subtags = re.split("[-_]", (tag or next(iter(engines), "")).lower())
        if language not in engines:
            offered = ", ".join(engines) or "none"
            raise SylspotError(f"no speech to text in {tag!r:.40}. The languages are: {offered}.")
        engine, self._min_confidence = engines[language], min_confidence
        self._hearing, self._language = Hearing(engine, handovers, peer), language
        # A user's own model already writes as the user does.
        self._is_traditional = (
            isinstance(engine, RecognitionEngine)
            and engine.lm.name == shipped_path("zh")
            and "hans" not in subtags
            and not {"hant", "tw", "hk"}.isdisjoint(subtags)
        )

    def feed(self, samples: Samples, chunks: Chunks) -> list[Event]:
        if round(chunks.seconds, 3) > MAX_SPEECH_SECONDS:
            raise SylspotError(f"over {MAX_SPEECH_SECONDS} s to transcribe. Send one command.")
        self._hearing.feed(samples)
        return []

    def finish(self, chunks: Chunks) -> list[Event]:
        self.feed(chunks.drain(), chunks)
        best = self._hearing.finish()
        text = best[0].text if best and best[0].confidence >= self._min_confidence else ""
        if text and isinstance(best[0], Command):  # the others are no guesses, but were said too
            text = as_one_text([command.text for command in best], self._language)
        return [Transcript(_to_traditional()(text) if self._is_traditional else text).event()]
