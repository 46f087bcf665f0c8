"""A 25-point front in five design variables, against NSGA-II on our own warm re-solve.

NSGA-II runs as pymoo sets it up, until all the designs that it has tried together reach 99.5 % of
the hypervolume of our 25 points. Both start from a solved flowsheet, with counts continuous.
"""

from __future__ import annotations

import statistics
import time
from contextlib import suppress
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

import boilerflow as bf

VARY = {
    "bank.rows": (8, 60),
    "bank.tubes_per_row": (8, 20),
    "bank.length": (2.0, 5.0),
    "bank.fin_height": (0.006, 0.016),
    "bank.fin_density": (100, 280),
}
LIMITS = {"bank.pressure_drop": 2500.0, "bank.water_pressure_drop": 1e6}
POINTS, SHARE, SEEDS, GENERATIONS = 25, 0.995, (1, 2, 3), 200


class Reached(Exception):
    pass


class Bank(ElementwiseProblem):
    """Stops at the very design with which the hypervolume is reached."""

    def __init__(self, front: np.ndarray) -> None:
        low, high = np.array(list(VARY.values())).T
        super().__init__(n_var=len(VARY), n_obj=2, n_ieq_constr=len(LIMITS), xl=low, xu=high)
        self.flowsheet, self.solves, self.seconds, self.share = solved(), 0, 0.0, 0.0
        self.best, self.extent = front.min(axis=0), np.ptp(front, axis=0)
        self.volume = HV(ref_point=np.array([1.1, 1.1]))
        self.target, self.tried = self.volume((front - self.best) / self.extent), []

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        started = time.process_time()
        try:
            for path, value in zip(VARY, x, strict=True):
                self.flowsheet.fix(path, float(value))
            result = bf.solve(self.flowsheet)
            out["F"] = [-result["heat_recovered"], result["bank.area"]]
            out["G"] = [result[path] / limit - 1 for path, limit in LIMITS.items()]
        except bf.BoilerflowError:
            out["F"], out["G"] = [0.0, 1e9], [1e3] * len(LIMITS)
        self.solves, self.seconds = self.solves + 1, self.seconds + time.process_time() - started
        if max(out["G"]) <= 0:
            self.tried.append((out["F"] - self.best) / self.extent)
            self.share = self.volume(np.array(self.tried)) / self.target
            if self.share >= SHARE:
                raise Reached


def solved() -> bf.Flowsheet:
    flowsheet = bf.load("otsg")
    bf.solve(flowsheet)
    return flowsheet


def measure(seeds: tuple[int, ...] = SEEDS) -> dict[str, Any]:
    """CPU seconds. NSGA-II is charged for its solves alone, by the median of its seeds."""
    flowsheet, pareto = solved(), bf.pareto
    started = time.process_time()
    front = pareto(
        flowsheet,
        maximize="heat_recovered",
        minimize="bank.area",
        vary=VARY,
        subject_to=[f"{path} <= {limit}" for path, limit in LIMITS.items()],
        points=POINTS,
        whole_numbers=False,
        workers=1,
    )
    ours = time.process_time() - started
    runs = []
    for seed in seeds:
        runs.append(Bank(np.column_stack([-front["heat_recovered"], front["bank.area"]])))
        with suppress(Reached):
            minimize(runs[-1], NSGA2(), ("n_gen", GENERATIONS), seed=seed)
    theirs = statistics.median(run.seconds for run in runs)
    return {
        "points": len(front),
        "boilerflow_seconds": ours,
        "nsga2_seconds": theirs,
        "nsga2_solves": [run.solves for run in runs],
        "nsga2_share_of_hypervolume": [float(run.share) for run in runs],
        "ratio": theirs / ours,
        "target": 10,
    }
