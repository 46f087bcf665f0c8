"""Threads, worker processes, Ctrl-C and full disks."""

import errno
import gc
import json
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import matplotlib as mpl
import pandas as pd
import pytest

import boilerflow as bf
from boilerflow import files
from boilerflow.solvers.dynamic import idas
from boilerflow.studies import crew
from boilerflow.studies.operation import workers

on_posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and limits on files")
FEED = {"feed.T": ("20 degC", "70 degC")}
BLOCK = """
import boilerflow as bf

class Main(bf.Block):
    water_in, water_out = bf.WaterInlet(), bf.WaterOutlet()

    def equations(self):
        yield from self.water_out.same_as(self.water_in, "flow", "h")
        yield "drop", self.water_out.p == self.water_in.p - {drop}
"""
PLANT = """
import boilerflow as bf
from own_blocks import Main

def build():
    fs = bf.Flowsheet()
    fs.connect(bf.Feed("feed", flow=1, T=300, p=5e5), Main("main"), bf.SteamOutlet("water"))
    return fs
"""


def settings():
    streams = sys.stdout, sys.stderr, signal.getsignal(signal.SIGINT)
    return *streams, sys.argv[:], sys.path[:], gc.isenabled(), mpl.rcParams["font.size"]


def plant_in(folder, drop):
    folder.mkdir()
    (folder / "own_blocks.py").write_text(BLOCK.format(drop=drop))
    (folder / "works.py").write_text(PLANT)
    return folder / "works.py"


def test_threads_give_the_answers_of_one_and_leave_the_process_alone(tmp_path, capfd):
    streams = set()

    def work(number):
        fs = bf.load("economizer", cells=2 + number % 2)
        best = bf.optimize(fs, minimize="stack.T", vary={"bank.length": (0.3, 0.5)})
        bf.plots.tq(best)
        run = bf.simulate(
            bf.load("drum_benchmark"),
            until="drum.p >= 3 bar",
            progress=lambda _: streams.add(sys.stderr),
        )
        return best.objective, run.time[-1]

    alone = [work(0), work(1)]
    before, filters = settings(), warnings.filters[:]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(4))) == alone * 2
    assert (settings(), warnings.filters, streams) == (before, filters, {sys.stderr})
    assert capfd.readouterr() == ("", "")


def test_two_folders_keep_their_own_modules_of_one_name(tmp_path):
    plants = [bf.load(plant_in(tmp_path / str(drop), drop)) for drop in (1000, 2000)]
    assert [bf.solve(fs)["water.p"] for fs in plants] == [499_000, 498_000]


def test_a_users_module_reaches_a_spawned_worker_that_cannot_import_it(tmp_path, monkeypatch):
    path = plant_in(tmp_path / "plant", 1000)
    with monkeypatch.context() as patch:
        patch.syspath_prepend(path.parent)
        fs = bf.load(path)
    try:
        with ThreadPoolExecutor(1) as thread:  # from which workers are spawned, on any platform
            runs = thread.submit(bf.sweep, fs, {"feed.p": [3e5]}, "water.p", workers=2).result()
    finally:
        del sys.modules["own_blocks"]
    assert runs["water.p"].tolist() == [299_000]


def test_windows_is_asked_for_no_more_workers_than_it_can_have(monkeypatch):
    asked = []
    monkeypatch.setattr(crew, "sys", SimpleNamespace(platform="win32", modules=sys.modules))
    monkeypatch.setattr(
        "loky.ProcessPoolExecutor", lambda n, **_: asked.append(n) or ThreadPoolExecutor()
    )
    bf.sweep(bf.load("economizer", cells=2), FEED, points=2, workers=200)
    assert asked == [60]


def test_another_casadi_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(idas.ca, "__version__", "3.9.0")
    with pytest.raises(bf.InputError, match=r"need CasADi 3\.7 or 3\.8, and this is 3\.9\.0"):
        bf.simulate(bf.load("drum_benchmark"))


@on_posix
@pytest.mark.parametrize("study", ["optimize", "simulate"])
def test_ctrl_c_is_never_lost(study, capfd):
    fs = bf.load("economizer", cells=2)
    act = {
        "optimize": lambda: bf.optimize(fs, minimize="stack.T", vary={"bank.length": (0.3, 0.5)}),
        "simulate": lambda: bf.simulate(fs, 60, inputs={"gas.T": 500}),
    }[study]
    act()
    for number in range(20):
        timer = threading.Timer(0.002 * number, os.kill, (os.getpid(), signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            end = time.monotonic() + 10
            while time.monotonic() < end:
                act()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert capfd.readouterr().err == ""


def stop_at(count, error=KeyboardInterrupt):
    def progress(done, _):
        if done == count:
            raise error

    return progress


def test_an_interrupted_study_has_its_finished_rows():
    fs = bf.load("economizer", cells=2)
    with pytest.raises(KeyboardInterrupt) as sweep:
        bf.sweep(fs, FEED, points=5, progress=stop_at(3))
    assert sweep.value.so_far.table()["status"].tolist() == ["solved"] * 3 + ["failed"] * 2
    with pytest.raises(KeyboardInterrupt) as year:
        bf.operate(fs, {"feed.T [K]": [300, 310, 320]}, progress=stop_at(2))
    assert year.value.so_far.solved.sum() == 2


def test_the_command_saves_them_beside_an_earlier_file(command, tmp_path, monkeypatch):
    row, out = workers.Job._row, tmp_path / "runs.csv"
    monkeypatch.setattr(
        workers.Job, "_row", lambda job, n, *rest: stop_at(2)(n, 0) or row(job, n, *rest)
    )
    out.write_text("earlier")
    words = ["sweep", "economizer", "--vary", "feed.T=20..70 degC"]
    code, _, error = command(*words, "--out", out)
    partial = tmp_path / "runs.partial.csv"
    assert (code, error) == (130, f"boilerflow: interrupted. What was finished is in {partial}.\n")
    assert out.read_text() == "earlier"
    assert (pd.read_csv(partial)["status"] == "solved").sum() == 2
    answer = json.loads(command(*words, "--json")[1])
    assert (answer["status"], answer["so_far"]["reasons"][:2]) == ("interrupted", ["", ""])


@on_posix
def test_a_killed_worker_is_one_line_and_loses_no_row(tmp_path):
    import multiprocessing

    def kill(done, _):
        if done == 10:
            os.kill(multiprocessing.active_children()[0].pid, signal.SIGKILL)

    fs, file = bf.load("economizer", cells=2), tmp_path / "kept.jsonl"
    with pytest.raises(bf.NoSolutionError, match=r"^A worker stopped[^\n]*$") as caught:
        bf.sweep(fs, FEED, points=5000, workers=2, progress=kill, checkpoint=file)
    solved = caught.value.so_far.reasons.count("")
    assert solved == len(file.read_text().splitlines()) - 1 >= 10
    assert not multiprocessing.active_children()


@on_posix
def test_a_full_disk_under_a_checkpoint_and_under_the_output(tmp_path):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    words = ["sweep", "economizer", "--vary", "feed.T=20..70 degC", "--points", "200"]
    with (tmp_path / "printed").open("w") as printed:
        done = subprocess.run(
            [sys.executable, "-B", "-m", "boilerflow", *words, "--checkpoint", tmp_path / "kept"],
            stdout=printed, stderr=subprocess.PIPE, text=True, preexec_fn=limit_files, check=False,
            cwd=Path(bf.__file__).parents[1],
        )  # fmt: skip
    assert done.returncode == 2
    assert (
        done.stderr == f"boilerflow: Cannot keep a checkpoint in {tmp_path}/kept: File too large.\n"
    )
    assert (tmp_path / "kept").read_text().count("\n") > 3


def test_a_file_is_written_whole_or_not_at_all(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    file = tmp_path / ("long" * 60 + ".txt")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda letter: files.write_text(file, letter * 100_000), "abcd" * 5))
    assert len(set(earlier := file.read_text())) == 1
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(bf.InputError, match="No space left"):
        files.write_text(file, "new")
    assert (file.read_text(), list(tmp_path.iterdir())) == (earlier, [file])
    for path in (tmp_path, tmp_path / "none" / "a.txt", "a\0b", tmp_path / ("a" * 300)):
        with pytest.raises(bf.InputError):
            files.check_writable(path)
