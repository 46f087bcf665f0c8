"""Each size that a user sets, far past its limit: refused by name within 2 GB and 10 s?

Each probe has a fresh process, whose imports count too. The sizes of files are left to the tests.
"""

from __future__ import annotations

import itertools
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import boilerflow as bf

CAP_BYTES, CAP_SECONDS = 2 << 30, 10
FEED, ENDLESS = {"feed.T": (300, 330)}, range(10**12)
DESIGN = {"vary": {"bank.length": (0.3, 0.5)}}
FRONT = {"minimize": ["stack.T", "pinch"], **DESIGN}


class Endless(bf.Subsystem):
    def build(self) -> None:
        self.add(Endless("inner"))


class Tree(bf.Subsystem):
    def build(self, fan: int = 10, depth: int = 6) -> None:
        for number in range(fan if depth else 0):
            self.add(Tree(f"branch{number}", fan=fan, depth=depth - 1))


def _rows(count: int, **more: Any) -> dict[str, Any]:
    return {"feed.T [K]": [300 + n / count for n in range(count)], **more}


def _log(count: int) -> dict[str, Any]:
    return {"time [h]": list(range(count)), "stack.T [K]": [400.0] * count}


PROBES: dict[str, tuple[str, Callable[[bf.Flowsheet], Any]]] = {
    "cells of a block": ("100,000", lambda fs: bf.TubeBank("bank", cells=10**9)),
    "cells of all blocks": (
        "1,000,000",
        lambda fs: list(map(fs.add, [bf.TubeBank(f"b{n}", cells=100_000) for n in range(12)])),
    ),
    "blocks": ("5,000", lambda fs: [fs.add(bf.Subsystem(f"part{n}")) for n in ENDLESS]),
    "a million subsystems": ("5,000", lambda fs: Tree("plant", fan=2, depth=19)),
    "depth of subsystems": ("20", lambda fs: Endless("outer")),
    "branches": ("100", lambda fs: bf.Mixer("header", branches=10**9)),
    "points of a curve": ("1,000", lambda fs: bf.Curve(dict.fromkeys(range(10**6), 1))),
    "a quantity": ("100", lambda fs: fs.fix("feed.T", "3" * 10**7)),
    "an expression": ("2,000", lambda fs: bf.sweep(fs, FEED, "stack.T + " * 10**6 + "1")),
    "brackets": ("40", lambda fs: bf.sweep(fs, FEED, "(" * 900 + "stack.T" + ")" * 900)),
    "outputs": ("100,000", lambda fs: bf.sweep(fs, FEED, itertools.repeat("stack.T"))),
    "choices": ("100,000", lambda fs: bf.sweep(fs, {"bank.rows": ENDLESS})),
    "points of a sweep": ("1,000,000", lambda fs: bf.sweep(fs, FEED, points=1_000_001)),
    "points of a grid": (
        "1,000,000",
        lambda fs: bf.sweep(fs, FEED | DESIGN["vary"] | {"gas.T": (500, 600)}, points=10**5),
    ),
    "values of a sweep": (
        "50,000,000",
        lambda fs: bf.sweep(fs, FEED, [f"{n} * stack.T" for n in range(60)], points=10**6),
    ),
    "workers": ("256", lambda fs: bf.sweep(fs, FEED, workers=257)),
    "workers of a front": ("256", lambda fs: bf.pareto(fs, workers=10**6, **FRONT)),
    "starts": ("1,000", lambda fs: bf.optimize(fs, minimize="stack.T", starts=1001, **DESIGN)),
    "points of a front": ("1,000", lambda fs: bf.pareto(fs, points=1001, **FRONT)),
    "cases of a design": (
        "200",
        lambda fs: bf.optimize(fs, minimize="stack.T", cases=_rows(100_000), **DESIGN),
    ),
    "samples": ("100,000", lambda fs: bf.uncertainty(fs, "stack.T", samples=10**9)),
    "rows": ("200,000", lambda fs: bf.operate(fs, {"feed.T [K]": ENDLESS})),
    "hours of a row": ("10,000,000", lambda fs: bf.operate(fs, _rows(1, hours=[1e9]))),
    "bins": ("1,000,000", lambda fs: bf.operate(fs, _rows(2), bins=10**12)),
    "options": ("100", lambda fs: bf.compare({str(n): fs for n in range(10**5)})),
    "operating points of a calibration": (
        "1,000",
        lambda fs: bf.calibrate(
            fs, "bank.heat_transfer_factor", _rows(10**5, **{"stack.T [K]": [400] * 10**5})
        ),
    ),
    "windows": (
        "5,000",
        lambda fs: bf.monitor(fs, "bank.heat_transfer_factor", _log(1000), window="1 s"),
    ),
    "hours a year": ("8,784", lambda fs: bf.Economics(hours=9000)),
    "years": ("100", lambda fs: bf.cash_flow(1, ENDLESS)),
    "duration": ("366", lambda fs: bf.simulate(fs, 1e12)),
    "output times": ("200,000,000", lambda fs: bf.simulate(fs, "1 day", every=1e-3)),
    "points of a schedule": ("100,000", lambda fs: bf.steps((n, 1) for n in ENDLESS)),
    "pieces": (
        "500",
        lambda fs: bf.optimize_startup(fs, FEED, until="stack.T >= 450 K", pieces=10**9),
    ),
    "times of a step": (
        "1,000,000",
        lambda fs: bf.linearize(fs, "gas.T", "stack.T").step("gas.T", ENDLESS),
    ),
}
"""The limit that each must name, and what goes past it."""


def refusal(name: str) -> str:
    """The probe's error, if that names the limit."""
    limit, act = PROBES[name]
    try:
        act(bf.load("economizer", cells=1))
    except bf.InputError as error:
        if re.search(rf"\b{limit}\b(?!,\d)", str(error)):
            return str(error)
        raise
    raise AssertionError(f"{name}: nothing was refused")


def _under_the_cap(name: str) -> float:
    """Seconds until it is refused; infinite if it is not."""
    code = (
        f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({CAP_BYTES},) * 2)\n"
        f"from benchmarks.limits import refusal; refusal({name!r})"
    )
    start, environment = time.perf_counter(), os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    try:
        subprocess.run(
            [sys.executable, "-c", code], env=environment, check=True, timeout=CAP_SECONDS
        )
    except subprocess.SubprocessError:
        return float("inf")
    return time.perf_counter() - start


def measure() -> dict[str, Any]:
    seconds = {name: _under_the_cap(name) for name in PROBES}
    slowest = max(seconds, key=seconds.__getitem__)
    return {
        "probes": len(seconds),
        "not refused in time": [name for name, each in seconds.items() if each > CAP_SECONDS],
        f"slowest, {slowest}, s": seconds[slowest],
    }
