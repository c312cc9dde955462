"""Builds a wheel for aarch64, installs it beside Debian's Python for that processor, and checks
under emulation that `spot` finds what it finds here.

    python -m tools.load.aarch64 RECORDING KEYWORD

It needs Debian, with qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross. It downloads
packages into a temporary folder, and installs nothing on the system.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from tools.common.running import output_of, run_tool

_ROOT = Path(__file__).parents[2]
_COMPILER, _EMULATOR = "aarch64-linux-gnu-gcc", "qemu-aarch64"
_PACKAGES = ("python3", "libpython3-dev", "libstdc++6", "libsndfile1")
_PLATFORMS = ("linux", "manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, 37)))
_PROCESSORS = ("cortex-a53", "cortex-a76")  # Raspberry Pi 3 and 5, which take different kernels
_SCORE_TOLERANCE = 0.1


def _unpack_system(folder: Path) -> Path:
    for name in ("lists", "archives"):
        (folder / "apt" / name / "partial").mkdir(parents=True)
    (folder / "apt" / "status").touch()
    settings = {
        "APT::Architecture": "arm64",
        "APT::Architectures": "arm64",
        "Dir::State": folder / "apt",
        "Dir::State::status": folder / "apt" / "status",
        "Dir::Cache": folder / "apt",
    }
    apt = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in settings.items())]
    subprocess.run([*apt, "update"], capture_output=True)  # some sources have no arm64
    output_of(*apt, "install", "--download-only", "--no-install-recommends", *_PACKAGES)
    for package in sorted((folder / "apt" / "archives").glob("*.deb")):
        output_of("dpkg", "--extract", package, folder / "system")
    return folder / "system"


def _build_wheel(folder: Path, system: Path, python: str) -> Path:
    litter = shutil.ignore_patterns(".*", "build", "dist", "*.so", "*.egg-info", "__pycache__")
    source = shutil.copytree(_ROOT, folder / "source", ignore=litter)
    headers = system / "usr" / "include"
    environment = os.environ | {
        "CC": _COMPILER,
        "LDSHARED": f"{_COMPILER} -shared",
        "CFLAGS": f"-I{headers / python} -idirafter {headers}",
    }
    tag = "--config-settings=--build-option=--plat-name=linux_aarch64"
    build = (sys.executable, "-m", "pip", "wheel", "--no-deps", tag, "-w", folder, source)
    output_of(*build, env=environment)
    return next(folder.glob("*.whl"))


def _hits(*command: object, **options: Any) -> list[dict[str, Any]]:
    return [json.loads(line) for line in output_of(*command, **options).splitlines()]


def _agree(ours: list[dict[str, Any]], theirs: list[dict[str, Any]]) -> bool:
    return len(ours) == len(theirs) and all(
        a | {"score": b["score"]} == b and abs(a["score"] - b["score"]) <= _SCORE_TOLERANCE
        for a, b in zip(ours, theirs, strict=True)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path)
    parser.add_argument("keyword", help="one that is said in it")
    options = parser.parse_args()
    if missing := [p for p in ("apt-get", _COMPILER, _EMULATOR) if not shutil.which(p)]:
        sys.exit(f"{', '.join(missing)} not found. --help says what to install.")
    spot = ["-m", "sylspot", "spot", options.recording.resolve(), "-k", options.keyword, "--json"]
    if not (expected := _hits(sys.executable, *spot)):
        sys.exit("the keyword is not found here either. Give one that is said in the recording.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        system = _unpack_system(folder)
        python = (system / "usr" / "bin" / "python3").resolve()
        wheel = _build_wheel(folder, system, python.name)
        output_of(
            *(sys.executable, "-m", "pip", "install", "--only-binary=:all:", "--no-compile"),
            *(f"--platform={platform}_aarch64" for platform in _PLATFORMS),
            f"--python-version={python.name.removeprefix('python')}",
            f"--target={folder / 'site'}",
            wheel,
        )
        print(wheel.name)
        for processor in _PROCESSORS:
            emulated = (_EMULATOR, "-cpu", processor, "-L", system, python)
            found = _hits(*emulated, *spot, cwd=folder, env=os.environ | {"PYTHONPATH": "site"})
            print(processor, *map(json.dumps, found))
            if not _agree(expected, found):
                sys.exit(f"the hits differ from this machine's: {expected}")
    print("The hits are the same as on this machine.")


if __name__ == "__main__":
    run_tool(main)
