"""How soon `sylspot serve` answers `describe` while other clients keep it busy."""

import asyncio
import re
import subprocess
import sys
import time
from itertools import cycle
from pathlib import Path

import psutil
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncTcpClient
from wyoming.event import Event

from sylspot._acoustic.frontend import RATE
from sylspot._audio.files import read_audio
from tools.common.measure import header, row
from tools.common.running import run_tool

_SPEECH = read_audio(Path(__file__).parents[2] / "samples" / "synthetic.flac").tobytes()
_CHUNK_BYTES, _CHUNK_SECONDS, _ASKED = 3200, 0.1, 10
_CHUNKS = [
    AudioChunk(RATE, 2, 1, _SPEECH[at : at + _CHUNK_BYTES]).event()
    for at in range(0, len(_SPEECH), _CHUNK_BYTES)
]


async def _wake(port: int) -> None:
    async with AsyncTcpClient("127.0.0.1", port) as client:
        began = time.monotonic()
        for number, chunk in enumerate(cycle(_CHUNKS)):
            await asyncio.sleep(began + number * _CHUNK_SECONDS - time.monotonic())
            await client.write_event(chunk)


async def _transcribe(port: int) -> None:
    request = [Event("transcribe"), AudioStart(RATE, 2, 1).event(), *_CHUNKS, AudioStop().event()]
    async with AsyncTcpClient("127.0.0.1", port) as client:
        while True:
            for event in request:
                await client.write_event(event)
            await client.read_event()


async def _describe(port: int) -> float:
    await asyncio.sleep(1)
    began = time.monotonic()
    async with AsyncTcpClient("127.0.0.1", port) as client:
        await client.write_event(Event("describe"))
        answer = await client.read_event()
    assert answer and answer.type == "info"
    return time.monotonic() - began


async def _slowest(port: int, waking: int, transcribing: int) -> float:
    clients = [
        asyncio.create_task(run(port)) for run in [_wake] * waking + [_transcribe] * transcribing
    ]
    seconds = [await _describe(port) for _ in range(_ASKED)]
    assert not any(client.done() for client in clients)
    return max(seconds)


def main() -> None:
    header(
        "Wake streams", "Clients that send speech for text", "`describe`, s", "CPU", "Memory, MB"
    )
    for waking, transcribing in (8, 0), (60, 0), (0, 60):
        command = [sys.executable, "-m", "sylspot", "serve", "--port=0", "-khey jarvis"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                port = re.search(r"port (\d+)", server.stderr.readline() if server.stderr else "")
                assert port
                (process := psutil.Process(server.pid)).cpu_percent()
                seconds = asyncio.run(_slowest(int(port[1]), waking, transcribing))
                costs = f"{process.cpu_percent():.0f}%", f"{process.memory_info().rss / 1e6:.0f}"
                row(waking, transcribing, f"{seconds:.2f}", *costs)
            finally:
                server.terminate()


if __name__ == "__main__":
    run_tool(main)
