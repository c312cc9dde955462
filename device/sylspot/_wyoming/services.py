"""What the server offers, shared by all of its clients."""

from typing import Any

from wyoming.info import AsrModel, AsrProgram, Attribution, Info, WakeModel, WakeProgram

from sylspot import __version__
from sylspot._spotting.engine import SpottingEngine
from sylspot._spotting.saved_audio import SavedAudio
from sylspot._wyoming.connection import encode
from sylspot._wyoming.hearing import Engine
from sylspot._wyoming.speech import TAGS


def _artifact(name: str, description: str) -> dict[str, Any]:
    ours = {"attribution": Attribution("sylspot", ""), "installed": True, "version": __version__}
    return {"name": name, "description": description, **ours}


def _wake_words(wake_engine: SpottingEngine) -> dict[str, set[str]]:
    """Each one's languages. Keywords that differ only in their labels are one wake word."""
    words: dict[str, set[str]] = {}
    for keyword in wake_engine._keywords():
        languages = words.setdefault(keyword.text, set())
        languages.update(s.language for r in keyword.readings for s in r if not s.borrowed)
    return words


class Services:
    def __init__(
        self,
        wake_engine: SpottingEngine | None,
        engines: dict[str, Engine],
        min_confidence: float = 0,
        saved_audio: SavedAudio | None = None,
    ) -> None:
        self.wake_engine, self.engines, self.min_confidence = wake_engine, engines, min_confidence
        self.saved_audio = saved_audio
        self.wake_words = _wake_words(wake_engine) if wake_engine else {}
        # Home Assistant's menu shows a wake word's description.
        wake = [
            WakeModel(**_artifact(name, name), languages=sorted(languages), phrase=name)
            for name, languages in self.wake_words.items()
        ]
        asr = [AsrModel(**_artifact(lang, lang), languages=TAGS[lang]) for lang in engines]
        info = Info(
            wake=[WakeProgram(**_artifact("sylspot", "Wake words"), models=wake)] if wake else [],
            asr=[AsrProgram(**_artifact("sylspot", "Speech to text"), models=asr)] if asr else [],
        )
        self.info = encode(info.event())  # once, since Home Assistant asks again every 30 s
