"""Studies that take on helpers by themselves, and fronts that are shared out."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import boilerflow as bf
from boilerflow.studies import crew

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs forks and signals")
FEED = {"feed.T": (300, 330)}
# It has no guard on its main part, and takes any work for worth a helper.
SCRIPT = """
import json, multiprocessing, sys, time
multiprocessing.set_start_method(sys.argv[1])
import boilerflow as bf
from boilerflow.studies import crew
crew._FORK_PAYS = crew._LAUNCH_PAYS = 1e-3
crew._cores = crew._quota = lambda: 2
print("began", flush=True)
theirs, finished = [], crew.Crew.finished

def noted(self, wait=False):
    for task, rows in finished(self, wait):
        theirs.extend(rows)
        yield task, rows

def dawdle(done, _):
    if children := multiprocessing.active_children():
        if sys.argv[2:]:
            print(children[0].pid, flush=True)
            time.sleep(60)
        time.sleep(0 if theirs else 0.2)

crew.Crew.finished = noted
fs = bf.load("economizer", cells=2)
runs = bf.sweep(fs, {"feed.T": (300, 330)}, "stack.T", points=600, progress=dawdle)
print(json.dumps([runs["stack.T"].tolist(), len(theirs), len(multiprocessing.active_children())]))
"""


def script(folder, *words):
    (folder / "study.py").write_text(SCRIPT)
    environment = os.environ | {"PYTHONPATH": str(Path(bf.__file__).parents[1])}
    command = [sys.executable, folder / "study.py", *words]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)


@on_linux
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_helper_shares_a_sweep_and_never_runs_the_script_again(method, tmp_path):
    began, printed = script(tmp_path, method).communicate()[0].splitlines()
    found, by_the_helper, left_running = json.loads(printed)
    assert (began, left_running) == ("began", 0)
    assert 0 < by_the_helper < 600
    alone = bf.sweep(bf.load("economizer", cells=2), FEED, "stack.T", points=600, workers=1)
    assert found == pytest.approx(alone["stack.T"], rel=1e-7)


@on_linux
def test_a_helper_does_not_outlive_a_study_that_is_killed(tmp_path):
    with script(tmp_path, "fork", "wait") as study:
        helper = int([study.stdout.readline() for _ in range(2)][1])
        study.send_signal(signal.SIGKILL)
        assert study.stdout.read() == ""  # the helper holds this pipe open for as long as it lives
    assert helper != study.pid


def test_a_worker_hands_in_what_it_has_and_the_rest_is_handed_out_again(monkeypatch):
    monkeypatch.setattr("boilerflow.studies.operation.workers._REPORT_AFTER", 0.0)
    fs, seen = bf.load("economizer", cells=2), []
    with ThreadPoolExecutor(1) as pool:
        pool.submit = partial(lambda own, *task: seen.append(task) or own(*task), pool.submit)
        runs = bf.sweep(fs, {"gas.flow": (0.01, 1)}, "stack.T", points=64, executor=pool)
    assert len(seen) > 1
    alone = bf.sweep(fs, {"gas.flow": (0.01, 1)}, "stack.T", points=64, workers=1)
    assert runs["stack.T"] == pytest.approx(alone["stack.T"], rel=1e-7)


def test_no_helper_for_a_short_study_or_from_a_thread(monkeypatch):
    monkeypatch.setattr(crew, "_pool_of", pytest.fail)
    fs = bf.load("economizer", cells=2)
    assert bf.sweep(fs, FEED, points=2).status == "solved"
    monkeypatch.setattr(crew, "_LAUNCH_PAYS", 1e-6)
    monkeypatch.setattr(crew, "_FORK_PAYS", 1e-6)
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(bf.sweep, fs, FEED, points=9).result().status == "solved"


def test_a_plant_that_cannot_travel_is_solved_at_home(monkeypatch):
    for name, value in {"_may_fork": False, "_may_start_processes": True, "_quota": 2}.items():
        monkeypatch.setattr(crew, name, lambda value=value: value)
    monkeypatch.setattr(crew, "_cores", lambda: 2)
    monkeypatch.setattr(crew, "_LAUNCH_PAYS", 1e-6)
    monkeypatch.setattr(crew, "_FORK_PAYS", 1e-6)
    fs = bf.load("economizer", cells=2)
    fs["bank"]._readings = (line for line in ())
    assert bf.sweep(fs, FEED, points=9, progress=lambda *_: time.sleep(1e-3)).status == "solved"
    with pytest.raises(bf.InputError, match="cannot be copied"):
        bf.sweep(fs, FEED, points=9, workers=2)


@pytest.mark.parametrize("cases", [None, {"case": ["a", "b"], "feed.T [K]": [310, 330]}])
def test_a_front_is_the_same_whoever_traces_it(cases):
    fs = bf.load("economizer", cells=2)
    problem = {
        "minimize": ["stack.T", "bank.area"],
        "vary": {"bank.length": (0.3, 0.6), "bank.rows": (2, 6)},
        "points": 5,
        "cases": cases,
    }
    alone = bf.pareto(fs, **problem, workers=1)
    with ThreadPoolExecutor(2) as pool:
        shared = bf.pareto(fs, **problem, **({"executor": pool} if cases else {"workers": 2}))
    assert len(alone) == 5
    assert shared["bank.rows"].tolist() == alone["bank.rows"].tolist()
    assert shared["stack.T"] == pytest.approx(alone["stack.T"], rel=1e-7)
