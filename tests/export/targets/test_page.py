"""The demo in headless Chromium, with a recording as its microphone."""

import re
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect, sync_playwright

from support import SAMPLE, SYLSPOT, run_cli
from sylspot._audio.files import read_audio

MARKUP = "<img src>&amp;"
KEYWORDS = ["-k", "打开空调 @<b&amp;", "-k", f"{MARKUP} = kitchen light", "-k", "hey jarvis"]
KEEP_CONTEXT = (
    "AudioContext = class extends AudioContext { constructor() { window.audio = super(); } }"
)
QUIET = "--disable-background-networking --disable-component-update --disable-sync --disable-quic"
pytestmark = pytest.mark.slow  # each compiles the core to WebAssembly


@pytest.fixture
def address():
    command = [*SYLSPOT, "demo", "--port", "0", *KEYWORDS]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield next(found[0] for line in server.stderr if (found := re.search(r"http\S+", line)))
        finally:
            server.terminate()


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_the_page_hears_and_shows_keywords_as_text(address, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.pad(read_audio(SAMPLE), 8000), 16000)
    flags = [*QUIET.split(), "--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream"]
    flags.append(f"--use-file-for-fake-audio-capture={tmp_path / 'a.wav'}")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page, requests = browser.new_page(viewport={"width": 360, "height": 740}), []
        page.on("request", requests.append)
        page.add_init_script(KEEP_CONTEXT)
        page.goto(address)
        page.click("#listen")
        expect(page.locator("#status")).to_have_text("Listening.")
        page.evaluate("audio.resume = async () => {}; audio.suspend()")  # as iOS interrupts it
        expect(page.locator("#status")).to_contain_text("Paused")
        page.evaluate("delete audio.resume")
        page.click("h1")
        expect(page.locator("#status")).to_have_text("Listening.")
        for keyword in (MARKUP, "打开空调 <b&amp;"):  # the recording repeats
            expect(page.locator("#hits")).to_contain_text(keyword, timeout=60_000)
        page.screenshot(path=tmp_path / "page.png")
        assert "jarvis" not in page.inner_text("#hits") and not page.locator("img").count()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        pixels = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"
        assert page.locator("canvas").evaluate(pixels)
        page.click("#listen")
        expect(page.locator("#status")).to_have_text("Stopped.")
    assert requests and all(r.url.startswith(address) and r.method == "GET" for r in requests)


def test_the_page_is_exported_beside_other_files(tmp_path):
    (tmp_path / "photo.jpg").write_text("mine")
    assert run_cli("export", "web", tmp_path, "-k", "alexa").returncode == 0
    assert (tmp_path / "sylspot.wasm").read_bytes().startswith(b"\0asm")
    assert (tmp_path / "index.html").exists() and (tmp_path / "photo.jpg").exists()
