"""A sweep of 2,197 points on two cores, as by default, against one, and the memory that each takes.

The time of two includes deciding that a helper would pay, and starting it. They take turns, after
a first sweep that traces the equations.
"""

from __future__ import annotations

import os
import statistics
import time
from typing import Any

import psutil

import boilerflow as bf

VARY = {
    "burner.fuel_flow": ("100 kg/h", "300 kg/h"),
    "burner.excess_air": ("10 %", "40 %"),
    "pass2.length": ("3 m", "5 m"),
}
LEVELS, TURNS = 13, 5


def timed(workers: int | None) -> tuple[float, list[float], Any]:
    """Wall seconds; MiB of this process and its workers at 20 and at 90 % of the way; the sweep."""
    flowsheet, process, memory = bf.load("three_pass_firetube"), psutil.Process(), []
    bf.solve(flowsheet)

    def watch(done: int, total: int) -> None:
        if done in (total // 5, total * 9 // 10):
            everyone = [process, *process.children(recursive=True)]
            memory.append(sum(each.memory_info().rss for each in everyone) / 2**20)

    sweep, started = bf.sweep, time.perf_counter()
    found = sweep(flowsheet, VARY, points=LEVELS, workers=workers, progress=watch)
    return time.perf_counter() - started, memory, found


def measure() -> dict[str, Any]:
    turns = [(timed(1), timed(None)) for _ in range(TURNS + 1)][1:]
    (_, alone, first), (_, shared, second) = turns[-1]
    one, two = (statistics.median(run[0] for run in runs) for runs in zip(*turns, strict=True))
    return {
        "points": len(first),
        "failed": sum(map(bool, first.reasons + second.reasons)),
        "largest_difference": float(abs(first["efficiency"] - second["efficiency"]).max()),
        "cores": os.cpu_count(),
        "one_process_seconds": one,
        "two_processes_seconds": two,
        "one_process_mib": alone,
        "two_processes_mib": shared,
        "ratio": one / two,
        "target": 1.6,
    }
