"""Accepts clients, and gives each a thread. The core runs without the interpreter's lock."""

import socket
import threading
import time
from collections import deque
from contextlib import suppress
from functools import partial

from sylspot._errors import SylspotError
from sylspot._terminal import say
from sylspot._wyoming.connection import Connection
from sylspot._wyoming.conversation import Conversation
from sylspot._wyoming.handover import Handovers
from sylspot._wyoming.services import Services
from sylspot._wyoming.turns import Turns

MAX_CLIENTS = 64

_STREAMING_SECONDS = 5.0  # after its last audio; longer rides out a stall, and guards a dead client
_POLL_SECONDS = 0.2  # shorter stops sooner, and wakes an idle machine more often
_WARNINGS_A_MINUTE = 20  # more tell more, and let one client fill the log


def _listen(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        return socket.create_server(address, family=family, backlog=4 * MAX_CLIENTS)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (")[0]
        raise SylspotError(
            f'cannot listen on "{host}", port {port}: {cause}. Give another --port or --host.'
        ) from error


class Server:
    """`services` may be replaced at any time. A stream that has begun keeps the old ones."""

    def __init__(self, services: Services, host: str, port: int) -> None:
        self.services, self._listener = services, _listen(host, port)
        self.host, self.port = self._listener.getsockname()[:2]
        self._clients: dict[Connection, threading.Thread] = {}
        self._turns, self._handovers = Turns(), Handovers()
        self._warned: deque[float] = deque(maxlen=_WARNINGS_A_MINUTE)

    def run(self, stop: threading.Event) -> None:
        self._listener.settimeout(_POLL_SECONDS)
        try:
            while not stop.is_set():
                try:
                    client, address = self._listener.accept()
                except (TimeoutError, ConnectionError):
                    continue
                except OSError:  # out of descriptors, until a client leaves
                    time.sleep(_POLL_SECONDS)
                    continue
                self._admit(client, address[0])
        finally:
            self._listener.close()
            for connection in self._clients:
                connection.cut()
            for thread in self._clients.values():
                thread.join()  # or the models are freed under the core

    def _admit(self, client: socket.socket, peer: str) -> None:
        connection = Connection(client, self._turns)
        if not self._make_room():
            reason = f"{MAX_CLIENTS} clients are streaming already. Start another sylspot serve."
            connection.refuse(reason)
            client.close()
            self._warn(peer, reason)
            return
        thread = threading.Thread(target=self._serve, args=(client, connection, peer))
        thread.start()
        self._clients[connection] = thread

    def _make_room(self) -> bool:
        """The quietest client gives way, so that idle connections cannot shut others out."""
        self._clients = {c: thread for c, thread in self._clients.items() if thread.is_alive()}
        if len(self._clients) < MAX_CLIENTS:
            return True
        since = time.monotonic() - _STREAMING_SECONDS
        if not (idle := [c for c in self._clients if c.last_audio < since]):
            return False
        quietest = min(idle, key=lambda connection: connection.last_message)
        quietest.cut()
        self._clients.pop(quietest).join(_POLL_SECONDS)
        return True

    def _serve(self, client: socket.socket, connection: Connection, peer: str) -> None:
        with client, suppress(OSError, EOFError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            try:
                warn = partial(self._warn, peer)
                Conversation(lambda: self.services, self._handovers, connection, peer, warn).run()
            except SylspotError as error:
                connection.refuse(str(error))
                self._warn(peer, str(error))
            finally:
                self._turns.give_up()
            connection.linger()

    def _warn(self, peer: str, message: str) -> None:
        self._turns.give_up()
        now = time.monotonic()
        if len(self._warned) < _WARNINGS_A_MINUTE or now - self._warned[0] > 60:
            self._warned.append(now)
            with suppress(OSError):  # a closed log is no reason to drop clients
                say(f"warning: client {peer}: {message:.300}")
