"""Keeps each hit's audio in a folder, for its owner alone."""

import os
import re
import threading
import wave
from collections import deque
from datetime import datetime
from pathlib import Path

from sylspot._acoustic.frontend import RATE
from sylspot._audio.recent import RecentAudio
from sylspot._errors import SylspotError
from sylspot._replacing import drafting
from sylspot._spotting.engine import Hit
from sylspot._terminal import say

MAX_SAVED_BYTES = 100_000_000

_MARGIN_SECONDS = 0.2  # around a hit; more would hold the next word, which spoils it for learning
_BLOCK_BYTES = 4096  # that a file takes on disk at the least
_NAME_CHARACTERS = 40
_OUR_NAME = re.compile(r"hit-\d{8}-\d{6}-\d{6}-[\w-]*\.wav")


class SavedAudio:
    """Once it is full, the oldest recordings give way. Any thread may call save()."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock, self._has_failed = folder, threading.Lock(), False
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
            ours = (p for p in sorted(folder.iterdir()) if _OUR_NAME.fullmatch(p.name))
            self._saved = deque((path, path.lstat().st_size + _BLOCK_BYTES) for path in ours)
        except OSError as error:
            raise SylspotError(
                f"{folder}: {error.strerror}. Give --save-audio a folder."
            ) from error
        if not os.access(folder, os.W_OK | os.X_OK):
            raise SylspotError(f"{folder}: it cannot be written. Give --save-audio another folder.")
        self._total = sum(size for _, size in self._saved)

    def save(self, hit: Hit, recent: RecentAudio) -> None:
        first, end = hit.start - _MARGIN_SECONDS, hit.end + _MARGIN_SECONDS
        audio = recent.between(round(first * RATE), round(end * RATE))
        words = "-".join(re.findall(r"[^\W_]+", hit.keyword))[:_NAME_CHARACTERS]
        with self._lock:
            path = self._folder / f"hit-{datetime.now():%Y%m%d-%H%M%S-%f}-{words}.wav"
            try:
                self._make_room(len(audio) + _BLOCK_BYTES)
                self._write(path, audio)
                self._has_failed = False
            except (OSError, UnicodeError) as error:
                if not self._has_failed:
                    say(f"warning: audio cannot be saved: {error}. Check the folder and the disk.")
                self._has_failed = True

    def _make_room(self, size: int) -> None:
        while self._saved and self._total + size > MAX_SAVED_BYTES:
            oldest, its_size = self._saved.popleft()
            self._total -= its_size
            oldest.unlink(missing_ok=True)

    def _write(self, path: Path, audio: bytes) -> None:
        self._folder.mkdir(0o700, parents=True, exist_ok=True)  # its owner may have removed it
        with drafting(path) as draft:
            draft.touch(0o600)
            with draft.open("wb") as file, wave.open(file, "wb") as writer:
                writer.setparams((1, 2, RATE, len(audio) // 2, "NONE", ""))
                writer.writeframes(audio)
        self._saved.append((path, len(audio) + _BLOCK_BYTES))
        self._total += len(audio) + _BLOCK_BYTES
