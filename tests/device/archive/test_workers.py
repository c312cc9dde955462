"""--jobs and --scheduler give what one process gives, whoever is killed."""

import os
import pickle
import signal
import socket
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from threading import Barrier

import pytest

from batches import add_bad_files, add_long_file, reader_of, spot, start, wait_for  # noqa: F401
from sylspot import SylspotError, SylspotWarning
from sylspot._archive.pool import search_in_processes
from sylspot._archive.task import Task, collect, work
from sylspot._audio.files import stream_audio
from sylspot._compiler.list_file import ListOptions
from sylspot._keywords.parse import number_lines
from sylspot._spotting.engine import SpottingEngine

# ruff: noqa: F811

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")  # it comes with Dask


def task_for(read):
    return Task.of(
        SpottingEngine(number_lines(["hello computer"]), ListOptions()), "core", None, read
    )


def test_any_number_of_jobs_gives_the_same_hits_warnings_and_errors(spot):
    add_bad_files()
    with Path("calls/b.wav").open("rb") as ours:
        files = ["calls", "missing.wav", f"/dev/fd/{ours.fileno()}", "calls/cut.wav"]
        alone = spot(*files, "--json")
        ours.seek(0)
        assert spot(*files, "--json", "--jobs", 3) == alone
    assert alone.status == 1 and alone.err.count("truncated") == 2 and "/dev/fd" in alone.out


def test_jobs_need_no_signal_mask(spot, monkeypatch):
    monkeypatch.delattr(signal, "pthread_sigmask")  # as on Windows
    assert spot("calls", "--jobs", 2) == spot("calls")


def test_a_killed_worker_is_replaced(spot):
    add_long_file("calls/long.wav", 15)
    process = start("calls", "--jobs", "2", "--output", "hits")
    reader_of("long.wav", psutil.Process(process.pid).children).kill()
    assert process.communicate(timeout=60) == ("", "") and process.returncode == 0
    assert Path("hits").read_text("utf-8") == spot("calls").out


def test_a_file_that_kills_every_worker_fails_alone(spot, monkeypatch):
    Path("fatal.py").write_text(
        "import os\nfrom sylspot._audio.files import stream_audio\n"
        "def read(name): return os._exit(1) if name == 'fatal.wav' else stream_audio(name)"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    task = task_for(__import__("fatal").read)
    results = dict(search_in_processes(task, ["fatal.wav", "calls/b.wav"], 1))
    assert "killed" in results[0].error and len(results[1].hits) == 1


@pytest.mark.parametrize(
    ("kill", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGKILL)]
)
def test_no_worker_outlives_the_command(spot, kill, number):
    def has_ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    # Days of sparse silence, which a worker could not finish while the test waits.
    header = Path("calls/b.wav").read_bytes()[:24] + b"\xa0\x0f\0\0\xa0\x0f\0\0\1\0\x08\0data"
    Path("days.wav").write_bytes(header + (4_000_000_000).to_bytes(4, "little"))
    os.truncate("days.wav", 4_000_000_044)
    process = start("days.wav", "calls", "--jobs", "2", start_new_session=True)
    children = psutil.Process(process.pid).children
    reader_of("days.wav", children)
    workers = children()
    kill(process.pid, number)
    assert process.communicate(timeout=60) == ("", "") and process.returncode == -number
    assert len(workers) == 2 and wait_for(lambda: all(map(has_ended, workers)))


def test_a_worker_loads_the_list_once_and_never_compiles_it(spot, monkeypatch):
    task, loads, load = pickle.dumps(task_for(stream_audio)), [], SpottingEngine._load
    monkeypatch.delattr(SpottingEngine, "_compile")
    monkeypatch.setattr(SpottingEngine, "_load", lambda *given: loads.append(1) or load(*given))
    with warnings.catch_warnings():
        results = [pickle.loads(work(task, b"calls", name)) for name in (b"a.flac", b"b.wav")]
    assert [len(result.hits) for result in results] == [1, 1] and len(loads) == 1


def test_a_worker_of_another_release_refuses():
    task = replace(task_for(stream_audio), release=("0.0.1", 0))
    with pytest.raises(SylspotError, match="Install sylspot 0.0.1"):
        work(pickle.dumps(task), b"", b"a.wav")


def test_threads_keep_their_own_warnings():
    def hits(text, together=Barrier(2)):  # noqa: B008
        together.wait()
        warnings.warn(text, SylspotWarning, stacklevel=1)
        together.wait()
        yield from ()

    with warnings.catch_warnings(), ThreadPoolExecutor(2) as threads:
        assert [r.warnings for r in threads.map(collect, map(hits, "ab"))] == [["a"], ["b"]]


@pytest.mark.slow
def test_a_cluster_gives_the_same_though_a_worker_is_killed(spot):
    add_bad_files()
    add_long_file("calls/long.wav", 15)
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
    ) as cluster:
        workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]
        os.chdir("calls")  # not where the workers are
        process = start(".", "--json", "--scheduler", cluster.scheduler_address)
        reader_of("long.wav", lambda: workers).kill()
        out, err = process.communicate(timeout=120)
    assert (process.returncode, out, err) == spot(".", "--json") and "truncated" in err


def test_a_scheduler_that_does_not_answer_is_reported(spot):
    short = pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "0.1s"})
    with short, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        done = spot("calls", "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert done.status == 2 and "no Dask scheduler answers" in done.err


def test_without_dask_the_error_names_the_extra(spot, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = spot("calls", "--scheduler", "never used")
    assert done.status == 2 and '".[dask]"' in done.err
