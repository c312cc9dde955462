"""The manual's examples run and print what it shows, and its links and options are real."""

import argparse
import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import pytest

import sylspot
from support import ROOT, SYLSPOT, slow
from sylspot._cli import _COMMANDS

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
# Each page whose examples are run, and some of what they must print besides what the page shows.
EXAMPLES = {
    "README.md": "hello computer",
    "docs/guides/raspberry-pi.md": "heard hello computer at",
    "docs/guides/voice-commands.md": "@SetLight",
    "docs/guides/learning.md": "wake up",
    "docs/guides/recordings.md": "#2",
    "docs/guides/embedding.md": "hello computer",
    "docs/api.md": "kitchen light and play some music",
    "docs/audio.md": "hello computer",
    "docs/explain.md": "kitchen light: fired",
    "docs/recognition.md": "turn on the kitchen light",
}
# These would install something, change the system or reach another machine, so they do nothing.
STUBS = "activate python3 pip pytest sudo scp ssh systemctl journalctl dask".split()
CORTEX_M = "native/examples/cortex_m/run.sh"  # tests/export/targets runs it
# A block may follow the name to save it under, and be followed by its output.
BLOCK = re.compile(
    r"(?:Save this as `(?P<name>\S+)`:\n\n)?^```(?P<kind>\w*)\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<output>.*?)^```\n)?",
    re.DOTALL | re.MULTILINE,
)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
Shell = Callable[[str], str]


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def write_script(path: Path, code: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{code}\n")
    path.chmod(0o755)


@pytest.fixture
def shell(tmp_path: Path) -> Shell:
    """Runs commands in a stand-in for a clone, at ~/sylspot, with a simulated microphone."""
    clone = tmp_path / "sylspot"
    for folder in ("samples", "examples"):
        shutil.copytree(ROOT / folder, clone / folder)
    programs = clone / ".venv" / "bin"
    for path in (*(programs / name for name in STUBS), clone / CORTEX_M):
        write_script(path, ":")
    write_script(programs / "arecord", "head -c 9600 /dev/zero")
    write_script(programs / "python", f'exec {shlex.quote(sys.executable)} "$@"')
    skip_servers = 'case "$*" in serve* | *--scheduler*) exit; esac'
    write_script(programs / "sylspot", f'{skip_servers}\nexec {shlex.join(SYLSPOT)} "$@"')
    environment = {**os.environ, "HOME": str(tmp_path), "PYTHONUTF8": "1"}
    for name, first in (("PATH", programs), ("PYTHONPATH", ROOT / "tests" / "simulated")):
        environment[name] = os.pathsep.join(filter(None, [str(first), os.environ.get(name)]))

    def run(code: str) -> str:
        command = ["bash", "-e", "-o", "pipefail", "-c", code]
        done = subprocess.run(
            command, cwd=clone, env=environment, capture_output=True, encoding="utf-8", timeout=300
        )
        assert done.returncode == 0, code + done.stderr[:2000]
        return done.stdout

    return run


def without_figures(output: str) -> list[str]:
    """Scores and times move a little with the model and the processor."""
    return re.sub(r"\d+\.\d+", "N", output.removeprefix("\ufeff")).split()


def as_shell(block: re.Match[str]) -> str:
    if block["name"]:
        return f"cat > {block['name']} <<'END'\n{block['code']}END"
    if block["kind"] == "python":
        return f"python -c {shlex.quote(block['code'])}"
    assert block["kind"] == "sh", block[0]
    return block["code"]


@pytest.mark.parametrize("name", [slow(name) if "embedding" in name else name for name in EXAMPLES])
def test_the_examples_run(name: str, shell: Shell) -> None:
    blocks, printed = list(BLOCK.finditer(read(ROOT / name))), ""
    for program in ("cc", "ffmpeg"):
        is_used = any(re.search(rf"(?m)^{program} ", block["code"]) for block in blocks)
        if is_used and not shutil.which(program):
            pytest.skip(f"needs {program}")
    for block in blocks:
        output = shell(as_shell(block))
        if block["output"]:
            assert without_figures(output) == without_figures(block["output"]), output
        printed += output
    assert EXAMPLES[name] in printed


def test_every_guide_is_run() -> None:
    assert set(ROOT.glob("docs/guides/*.md")) <= {ROOT / name for name in EXAMPLES}


def test_the_microphone_example_hears(shell: Shell) -> None:
    output = shell('python examples/microphone.py "hello computer" 打开空调')
    assert without_figures(output) == "N s hello computer N s 打开空调".split()


def test_ci_runs_the_readmes_test_command_and_the_slow_tests() -> None:
    (command,) = re.findall(r"(?m)^.*bin/pytest$", read(ROOT / "README.md"))
    assert command in read(ROOT / ".ci" / "run")
    assert "bin/pytest -m slow\n" in read(ROOT / ".ci" / "run")


def parser_of(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    import_module(f"sylspot._commands.{command}").add_options(parser)
    return parser


def test_every_command_line_has_real_options() -> None:
    """Also those that are not run: the servers, the service and training."""
    code = "".join(block["code"] for page in PAGES for block in BLOCK.finditer(read(page)))
    lines = re.findall(rf"\bsylspot ({'|'.join(_COMMANDS)}) (.*)", code)
    assert {"serve", "train"} <= {command for command, _ in lines}
    for command, rest in lines:
        _, unknown = parser_of(command).parse_known_args(shlex.split(rest, comments=True))
        assert not [word for word in unknown if word.startswith("--")], rest


def test_every_option_and_public_name_is_described() -> None:
    words = set(re.findall(r"[\w-]+", "".join(map(read, PAGES))))
    for command in _COMMANDS:
        options = re.findall(r"(?m)^  (--?[\w-]+)", parser_of(command).format_help())
        assert set(options) - words == {"-h"}, command
    names = {*sylspot.__all__, *re.findall(r"(sylspot_\w+)\(", read(ROOT / "native/sylspot.h"))}
    for kind in (sylspot.Spotter, sylspot.Recognizer):
        names |= {*inspect.signature(kind).parameters, *(n for n in dir(kind) if n[0] != "_")}
    assert not names - set(re.findall(r"\w+", read(ROOT / "docs" / "api.md")))


def leads_somewhere(folder: Path, link: str, page: Path) -> bool:
    file, _, anchor = link.partition("#")
    target = folder / file if file else page
    if not anchor or not target.exists():
        return target.exists()
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", read(target)))
    return anchor in {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


@each_page
def test_links_lead_somewhere(page: Path) -> None:
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", read(page)))
    assert [link for link in links if not leads_somewhere(page.parent, link, page)] == []


@each_page
def test_the_files_and_tools_that_a_page_names_exist(page: Path) -> None:
    text = read(page)
    files = re.findall(r"`((?:native|device|export|tools|tests|examples)/[\w./-]*)`", text)
    files += [f"device/sylspot/{file}" for file in re.findall(r"`(_[a-z]+/[\w./]*)`", text)]
    files += [f"{name.replace('.', '/')}.py" for name in re.findall(r"\btools(?:\.\w+){2}", text)]
    made_up = {"device/sylspot/_lang/xx.py"}
    assert [file for file in set(files) - made_up if not (ROOT / file).exists()] == []


def test_the_pages_that_the_code_names_exist() -> None:
    named = {
        (link, path)
        for folder in ("device", "examples", "export", "native", "tests", "tools")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".c", ".h", ".toml", ".sh", ".md")
        for link in re.findall(r"\bdocs/[\w/-]+\.md(?:#[\w-]+)?", read(path))
    }
    assert named
    assert [(link, path) for link, path in named if not leads_somewhere(ROOT, link, path)] == []
