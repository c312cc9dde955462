"""Runs the core's tests and the fuzzers under ASan and UBSan. CONTRIBUTING.md has examples.

The core is built in a temporary folder, with a poisoned gap after each array of its working memory,
so that an overrun from one array into the next shows too.
"""

import argparse
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from instrumented import ROOT, build

FUZZERS = ("model", "list", "lm")
TESTS = ("tests/native", "tests/fuzz/test_findings.py", "tests/fuzz/sanitized.py")
LIBRARIES = Path(sysconfig.get_path("platlib"))
RUNTIME = LIBRARIES / "asan_with_fuzzer.so"  # atheris's, which has UBSan too


def _python(environment, *arguments):
    if status := subprocess.call([sys.executable, *map(str, arguments)], env=environment, cwd=ROOT):
        sys.exit(f"failed with status {status}")


def _check(jobs, seconds, corpora, folder):
    if not RUNTIME.exists():
        sys.exit("the sanitizers' runtime is absent. Run: pip install atheris")
    environment = build(folder) | {
        "LD_PRELOAD": str(RUNTIME),
        "ASAN_OPTIONS": "detect_leaks=0",  # the core allocates nothing, and Python never frees all
        "UBSAN_OPTIONS": "print_stacktrace=1",
    }
    for job in jobs:
        if job == "tests":  # pytest's usual capture would swallow a sanitizer's last words
            _python(environment, "-m", "pytest", "-q", "-n0", "-m", "", "--capture=sys", *TESTS)
        else:
            # A preloaded libFuzzer finds only a mutator that was loaded along with it.
            preload = f"{RUNTIME}:{next(LIBRARIES.glob('atheris/custom_mutator.*.so'))}"
            arguments = ("-m", "fuzz.engine", job, corpora / job, seconds)
            _python(environment | {"LD_PRELOAD": preload}, *arguments)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add, everything = parser.add_argument, ("tests", *FUZZERS)
    add("jobs", nargs="*", metavar="|".join(everything), help="(default: all)")
    add("--seconds", type=float, default=10, help="of CPU time for each fuzzer (default: 10)")
    add("--corpora", type=Path, metavar="FOLDER", help="keep the inputs here, and go on from them")
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(everything):
        parser.error(f"no job {min(unknown)}. Use any of {', '.join(everything)}.")
    with tempfile.TemporaryDirectory() as scratch:
        corpora = (options.corpora or Path(scratch, "corpora")).resolve()
        _check(options.jobs or everything, options.seconds, corpora, Path(scratch, "build"))


if __name__ == "__main__":
    main()
