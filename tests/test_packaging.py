"""Each way of installing runs the main job outside the checkout, without torch."""

import shutil
import subprocess
import sys

import pytest

from support import ROOT, SAMPLE, SAMPLE_KEYWORDS, SAMPLE_OPTIONS, json_lines

pytestmark = pytest.mark.slow  # each compiles the core and installs it


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder, cwd=folder)
    return folder / "bin"


def _wheel(source):
    run(sys.executable, "-m", "build", cwd=source)  # from the sdist, so that is checked as well
    wheel = next(source.glob("dist/*.whl"))
    assert wheel.stat().st_size < 30e6
    return wheel


def _git_url(source):
    for command in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run(
            "git", "-c", "user.name=test", "-c", "user.email=test@example.com", *command, cwd=source
        )
    return f"git+{source.as_uri()}"


_FROM_GIT = pytest.param(
    _git_url, marks=pytest.mark.skipif(not shutil.which("git"), reason="needs git")
)


@pytest.mark.parametrize("target", [str, _wheel, _FROM_GIT], ids=["folder", "wheel", "git"])
def test_an_installed_copy_spots(environment, tmp_path, target):
    source = tmp_path / "source"
    litter = shutil.ignore_patterns(".*", "build", "dist", "*.so", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, source, ignore=litter)
    run(environment / "pip", "uninstall", "-y", "sylspot", cwd=tmp_path)
    run(environment / "pip", "install", target(source), cwd=tmp_path)
    shutil.rmtree(source)
    options = [*SAMPLE_OPTIONS, "-k", "blorping 銀行", "--json"]  # needs every data file
    output = run(environment / "sylspot", "spot", SAMPLE, *options, cwd=tmp_path)
    assert [hit["keyword"] for hit in json_lines(output)] == SAMPLE_KEYWORDS
    small = run(environment / "sylspot", "spot", SAMPLE, *options, "--model=small", cwd=tmp_path)
    assert "kitchen light" in small
    heard = run(environment / "sylspot", "recognize", SAMPLE, "--lang", "en", cwd=tmp_path)
    assert "kitchen light" in heard
    installed = next(environment.parent.glob("lib/*/site-packages"))
    for top in ("device", "export"):
        modules = [path.relative_to(ROOT / top) for path in (ROOT / top).glob("sylspot*/**/*.py")]
        assert modules and [path for path in modules if not (installed / path).exists()] == []
    kanji = [environment / "sylspot", "spot", SAMPLE, "-k", "ラーメン", "-k", "電気をつけて"]
    refusal = subprocess.run(kanji, capture_output=True, text=True).stderr
    assert 'keyword 2: "電"' in refusal and 'pip install ".[ja]"' in refusal
    run(environment / "sylspot", "export", "c", "core", "-k", "alexa", cwd=tmp_path)
    assert (tmp_path / "core" / "kernels" / "neon.c").exists()
    for arguments, extra in ((["onnx", "out"], "[onnx]"), (["web", "out", "-kalexa"], "[web]")):
        export = [environment / "sylspot", "export", *arguments]
        assert extra in subprocess.run(export, cwd=tmp_path, capture_output=True, text=True).stderr
    assert list(environment.parent.rglob("sylspot_export/targets/page/index.html"))
    assert "torch" not in run(environment / "pip", "list", cwd=tmp_path)
    train = [environment / "sylspot", "train", "recipe.toml", "--work", "work"]
    assert "[train]" in subprocess.run(train, cwd=tmp_path, capture_output=True, text=True).stderr
