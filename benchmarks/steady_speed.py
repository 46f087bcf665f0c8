"""Two plants against TESPy; the 373-row one also by other routes, and at ten times its rows."""

from __future__ import annotations

import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

import boilerflow as bf
from benchmarks import two_pressures

REPEATS, POINTS = 7, 2000
_SWEEPS, _PEER_SECONDS = 6, 2.0
_BUILD_AND_SOLVE = """
import json, sys, time
import boilerflow as bf
from benchmarks.memory import peak_bytes
bf.Flowsheet, bf.TubeBank, bf.solve  # imports are no part of this figure
before, start = peak_bytes(), time.perf_counter()
result = bf.solve(bf.load("otsg_published", rows=int(sys.argv[1])), sys.argv[2])
seconds, added = time.perf_counter() - start, (peak_bytes() - before) / 1e6
print(json.dumps([seconds, added, result["steam.flow"]]))
"""
_BY_PROGRAM = """
import json, resource, sys, time
import boilerflow as bf
from benchmarks.memory import peak_bytes
bf.Flowsheet, bf.TubeBank, bf.solve
start = time.perf_counter()
bf.solve(bf.load("otsg_published"), sys.argv[1])
program = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3
print(json.dumps([time.perf_counter() - start, peak_bytes() / 1e6, program]))
"""


def _python(*arguments: str) -> str:
    """What a fresh interpreter prints. It may keep its bytecode, as an installed package does."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, env=environment, check=True, capture_output=True, text=True
    ).stdout


def _in_turns(*works: Callable[[], Any]) -> list[tuple[float, Any]]:
    """The median seconds and the answer of each. Taking turns evens out a machine's moods."""
    answers, times = [work() for work in works], [[] for _ in works]  # the first run fills caches
    for _ in range(REPEATS):
        for number, work in enumerate(works):
            start = time.perf_counter()
            answers[number] = work()
            times[number].append(time.perf_counter() - start)
    return list(zip(map(statistics.median, times), answers, strict=True))


def _compared(ours: float, theirs: float, flows: tuple[float, float]) -> dict[str, float]:
    gap = abs(flows[0] / flows[1] - 1)
    return {"ours_s": ours, "peer_s": theirs, "ratio": theirs / ours, "steam_flow_gap": gap}


def _whole_process(plant: str, peer: str, flow: str) -> dict[str, float]:
    command = ("-m", "boilerflow", "run", plant)
    (ours, _), (theirs, printed) = _in_turns(lambda: _python(*command), lambda: _python("-m", peer))
    our_flow = json.loads(_python(*command, "--json"))["values"][flow]
    return _compared(ours, theirs, (our_flow, float(printed.split()[-1])))


def _re_solve(fs: bf.Flowsheet, peer: Any, flow: str) -> dict[str, float]:
    """Both keep their surface, and go through the same gas flows, each 1 to 3 % from the last."""
    network, gas, feed = peer.rated()
    steps = np.random.default_rng(0).uniform(0.01, 0.03, REPEATS + 1)
    flows = fs["gas.flow"].value * np.cumprod(1 + steps * (-1) ** np.arange(len(steps)))
    our_flows, their_flows = iter(flows.tolist()), iter(flows.tolist())
    for _ in range(3):  # the results are compiled once they have been wanted a few times
        bf.solve(fs)

    def ours() -> float:
        fs.fix("gas.flow", next(our_flows))
        return float(bf.solve(fs)[flow])

    def theirs() -> float:
        gas.set_attr(m=next(their_flows))
        network.solve("design")
        return float(feed.m.val_SI)

    (our_time, our_flow), (their_time, their_flow) = _in_turns(ours, theirs)
    return _compared(our_time, their_time, (our_flow, their_flow))


def _swept(fs: bf.Flowsheet, peer: Any, flow: str, inputs: int) -> dict[str, float]:
    """The time for each point of a sweep on one core, from 70 % of the gas to all of it.

    A second input is the gas's temperature, 25 K each way. Each turn draws other points. TESPy
    goes from one of them to its nearest neighbours, and gets there before it is timed.
    """
    (network, gas, feed), most, T = peer.rated(), fs["gas.flow"].value, fs["gas.T"].value
    vary = dict([("gas.flow", (0.7 * most, most)), ("gas.T", (T - 25, T + 25))][:inputs])
    our_times, their_times = [], []
    bf.solve(fs)
    for seed in range(_SWEEPS):
        start = time.perf_counter()
        swept = bf.sweep(fs, vary, flow, design="latin", points=POINTS, seed=seed, workers=1)
        our_times.append((time.perf_counter() - start) / POINTS)
        assert swept.status == "solved"
        points = np.column_stack([swept[path] for path in vary])
        from_full = np.linalg.norm((points - [most, T][:inputs]) / np.ptp(points, axis=0), axis=1)
        times = []
        for number in np.argsort(from_full):
            start = time.perf_counter()
            gas.set_attr(**dict(zip("mT", points[number].tolist(), strict=False)))
            network.solve("design")
            times.append(time.perf_counter() - start)
            if sum(times[1:]) > _PEER_SECONDS:
                break
        their_times.append(statistics.median(times[1:]))
    flows = swept[flow][number], float(feed.m.val_SI)
    ours, theirs = map(statistics.median, (our_times[1:], their_times[1:]))
    return _compared(ours, theirs, flows) | {"first_sweep_ratio": their_times[0] / our_times[0]}


def _rated_otsg() -> bf.Flowsheet:
    fs = bf.load("otsg_published")
    bf.solve(fs)
    fs.fix("bank.heat_transfer_factor")
    fs.free("stack.T")
    return fs


def _further_points(build: Callable[[], Any], peer: str, flow: str) -> dict[str, float]:
    parts = {
        "re_solve": _re_solve,
        "sweep_of_load": partial(_swept, inputs=1),
        "sweep_of_two_inputs": partial(_swept, inputs=2),
    }
    return {
        f"{name}.{key}": figure
        for name, part in parts.items()
        for key, figure in part(build(), import_module(peer), flow).items()
    }


def whole_process() -> dict[str, float]:
    return _whole_process("otsg_published", "benchmarks.tespy_otsg", "steam.flow")


def further_points() -> dict[str, float]:
    return _further_points(_rated_otsg, "benchmarks.tespy_otsg", "steam.flow")


def two_pressures_whole_process() -> dict[str, float]:
    return _whole_process(two_pressures.__file__, "benchmarks.tespy_two_pressures", "hp.flow")


def two_pressures_further_points() -> dict[str, float]:
    return _further_points(two_pressures.build, "benchmarks.tespy_two_pressures", "hp.flow")


def _build_and_solve(rows: int, solver: str = "auto", repeats: int = 3) -> list[float]:
    runs = [json.loads(_python("-c", _BUILD_AND_SOLVE, str(rows), solver)) for _ in range(repeats)]
    return [statistics.median(column) for column in zip(*runs, strict=True)]


def external_solver() -> dict[str, float]:
    ours, theirs = _build_and_solve(373), _build_and_solve(373, "pounce", repeats=1)
    return _compared(ours[0], theirs[0], (ours[2], theirs[2]))


def ipopt_program() -> dict[str, float]:
    """Nothing, unless there is an `ipopt` on the PATH."""
    if (program := shutil.which("ipopt")) is None:
        return {}
    runs = [json.loads(_python("-c", _BY_PROGRAM, program)) for _ in range(3)]
    seconds, own, its = (statistics.median(column) for column in zip(*runs, strict=True))
    ratio = seconds / _build_and_solve(373)[0]
    return {"seconds": seconds, "ratio": ratio, "own_MB": own, "program_MB": its}


def through_pyomo() -> dict[str, float]:
    """Export, solve at a tenth less gas, and bring back; against building and solving."""
    import pyomo.environ as pyo

    def direct() -> float:
        fs = bf.load("otsg_published")
        fs.fix("gas.flow", 9.0)
        return float(bf.solve(fs)["steam.flow"])

    def exported() -> float:
        model = bf.load("otsg_published").to_pyomo()
        model.gas.flow.fix(9.0)
        pyo.SolverFactory("boilerflow_ipopt").solve(model)
        return float(bf.from_pyomo(model)["steam.flow"])

    (our_time, our_flow), (their_time, their_flow) = _in_turns(direct, exported)
    return _compared(our_time, their_time, (our_flow, their_flow))


def ten_times_the_rows() -> dict[str, float]:
    small, large = _build_and_solve(373), _build_and_solve(3730)
    return {
        "small_s": small[0], "large_s": large[0], "time_ratio": large[0] / small[0],
        "small_MB": small[1], "large_MB": large[1], "memory_ratio": large[1] / small[1],
    }  # fmt: skip


def measure() -> dict[str, Any]:
    parts = (
        whole_process, further_points, two_pressures_whole_process, two_pressures_further_points,
        external_solver, ipopt_program, through_pyomo, ten_times_the_rows,
    )  # fmt: skip
    return {f"{part.__name__}.{key}": value for part in parts for key, value in part().items()}
