"""Builds a copy of the packages around an instrumented core, outside the checkout."""

import contextlib
import os
import runpy
import subprocess
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

_SANITIZERS = [
    "-fsanitize=address,undefined",
    "-fno-sanitize-recover=all",
    "-fno-omit-frame-pointer",
    "-DSYL_POISON_GAPS",
]
_PACKAGES = (ROOT / "device" / "sylspot", ROOT / "export" / "sylspot_export")


def _guidance(source):
    """What libFuzzer is told of a file. Plain arithmetic would teach it nothing, slowly."""
    if source.parent.name == "kernels" or source.name == "frontend.c":
        return []
    parses = source.name.endswith("model.c")
    return ["-fsanitize-coverage=inline-8bit-counters,pc-table" + ",trace-cmp" * parses]


def build(folder):
    """Returns the environment in which Python imports that copy."""
    for package in _PACKAGES:
        (folder / package.name).mkdir(parents=True)
        for path in package.iterdir():
            if path.suffix != ".so" and path.name != "__pycache__":
                (folder / package.name / path.name).symlink_to(path)
    with contextlib.chdir(ROOT), contextlib.redirect_stdout(None):
        binding = runpy.run_path("native/binding.py")
        binding["builder"].emit_c_code(str(folder / "binding.c"))
    jobs = {folder / "binding.c": ["-I", ROOT / "native", "-I", sysconfig.get_path("include")]}
    flags = [*binding["FLAGS"], "-O2", "-gline-tables-only", *_SANITIZERS]
    jobs |= {ROOT / path: flags + _guidance(path) for path in binding["SOURCES"]}
    for source, own in jobs.items():
        subprocess.run(["clang", "-c", "-fPIC", *own, source], check=True, cwd=folder)
    objects, core = sorted(folder.glob("*.o")), folder / "sylspot" / "_core.so"
    subprocess.run(["clang", "-shared", *_SANITIZERS, *objects, "-lm", "-o", core], check=True)
    search_path = os.pathsep.join(map(str, (folder, ROOT / "tests")))
    return os.environ | {"PYTHONPATH": search_path, "OMP_NUM_THREADS": "1"}
