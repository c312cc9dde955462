"""What one client asks for, and the answers."""

from collections.abc import Callable
from functools import partial

from wyoming.event import Event
from wyoming.ping import Pong

from sylspot._errors import SylspotError
from sylspot._wyoming.chunks import Chunks, read_layout, read_timestamp
from sylspot._wyoming.connection import Connection, encode, field
from sylspot._wyoming.handover import Handovers
from sylspot._wyoming.services import Services
from sylspot._wyoming.speech import Transcribing
from sylspot._wyoming.wake import Waking


class Conversation:
    """A request stays in force for later streams, until the client makes another."""

    def __init__(
        self,
        services: Callable[[], Services],
        handovers: Handovers,
        connection: Connection,
        peer: str,
        warn: Callable[[str], None],
    ) -> None:
        self._services, self._connection, self._warn = services, connection, warn
        self._handovers, self._peer = handovers, peer
        self._request: Callable[[], Waking | Transcribing]
        self._task: Waking | Transcribing | None = None
        # Both requests are optional, and audio alone does not say which is meant.
        self._answer(Event("detect" if services().wake_engine else "transcribe"))

    def run(self) -> None:
        """Until the connection raises, or the client breaks a rule."""
        while True:
            self._answer(self._connection.read())

    def _answer(self, event: Event) -> None:
        """Other types are ignored, as the protocol asks."""
        match event.type:
            case "describe":
                self._connection.send(self._services().info)
            case "ping":
                text = field(event.data, "text", str)
                self._send([Pong(text and text.encode(errors="replace").decode()).event()])
            case "detect":
                self._detect(field(event.data, "names", list))
                self._restart()
            case "transcribe":
                language, name = field(event.data, "language", str), field(event.data, "name", str)
                self._request = partial(self._transcribing, language, name)
                self._restart()
            case "audio-start":
                read_layout(event)
                self._restart(read_timestamp(event, 0))
            case "audio-chunk":
                self._task = self._task or self._request()
                for samples in self._chunks.convert(event):
                    self._connection.note_audio()
                    self._send(self._task.feed(samples, self._chunks))
            case "audio-stop":
                self._send((self._task or self._request()).finish(self._chunks))
                self._restart()

    def _detect(self, names: list[object] | None) -> None:
        if not (known := self._services().wake_words):
            raise SylspotError("no wake words. Start sylspot serve with -k or --keywords.")
        if unknown := [n for n in names or () if not isinstance(n, str) or n not in known]:
            self._warn(f"{unknown[0]!r:.60} is not a keyword here, so it cannot fire. Choose one.")
        self._request = lambda: Waking(self._services(), names, self._handovers, self._peer)

    def _transcribing(self, language: str | None, name: str | None) -> Transcribing:
        services = self._services()
        tag = language or (name if name in services.engines else None)
        return Transcribing(
            services.engines, tag, services.min_confidence, self._handovers, self._peer
        )

    def _restart(self, start_ms: float = 0) -> None:
        self._task, self._chunks = None, Chunks(start_ms)

    def _send(self, events: list[Event]) -> None:
        for event in events:
            self._connection.send(encode(event))
