"""Whether the points of a sweep, solved in batches, are what a new flowsheet gives from cold.

Each generated plant is swept over one to three of its inputs. Some of its points, those that
failed first, are then solved alone: results, warnings and refusals must agree.
"""

from __future__ import annotations

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

import boilerflow as bf
from benchmarks import generator
from benchmarks.generated_plants import FIRST_REPORTED_SEED

POINTS, CHECKED = 96, 4
_FIGURES = re.compile(r"-?\d[\d.,e+-]*")


class Outcome(NamedTuple):
    """`gap` is the largest difference of a result, relative to its size or its scale."""

    seed: int
    gap: float
    disagreements: list[str]


def attempt(seed: int) -> Outcome:
    draft = generator.draw(seed)
    rated, fs = bf.solve(draft.fs), draft.fs
    specs = {path: fs.find(path)[0].spec for path, value in draft.inputs.items() if value}
    paths = [path for path, spec in specs.items() if not getattr(spec, "whole", False)]
    draft.shuffle(paths)
    vary, width = {}, draft.choice([0.02, 0.1, 0.3])
    for path in paths[: draft.choice([1, 1, 2, 3])]:
        half = width * (100 if specs[path].unit == "K" else abs(rated[path]))
        ends = (rated[path] - half, rated[path] + half)
        vary[path] = tuple(end if specs[path].allows(end) else rated[path] for end in ends)
    results = [path for path in dict.fromkeys(draft.results) if path in rated]
    swept = bf.sweep(fs, vary, results, design="latin", points=POINTS, workers=1)
    failed = [number for number, reason in enumerate(swept.reasons) if reason][: CHECKED // 2]
    gap, disagreements = 0.0, []
    for number in [*failed, *range(1, CHECKED + 1 - len(failed))]:
        fresh = generator.draw(seed).fs
        for path in vary:
            fresh.fix(path, float(swept[path][number]))
        try:
            alone = bf.solve(fresh)
        except bf.BoilerflowError as error:
            disagreements += [f"{number} is refused alone: {error}"] * (not swept.reasons[number])
            continue
        if swept.reasons[number]:
            disagreements.append(f"{number} solves only alone: {swept.reasons[number]}")
            continue
        if _wording(alone.warnings) != _wording(swept.notes[number]):
            disagreements.append(f"{number} warns {swept.notes[number]}, alone {alone.warnings}")
        sizes = [max(abs(alone[path]), fs.find(path)[0].spec.scale) for path in results]
        gaps = [abs(swept[path][number] - alone[path]) for path in results]
        gap = max(gap, float(np.divide(gaps, sizes).max()))
    return Outcome(seed, gap, disagreements)


def _wording(warnings: list[str]) -> list[str]:
    return sorted(_FIGURES.sub("", each) for each in warnings)


def measure(count: int = 100, first: int = FIRST_REPORTED_SEED) -> dict[str, Any]:
    with ProcessPoolExecutor(2) as pool:
        outcomes = list(pool.map(attempt, range(first, first + count)))
    for each in outcomes:
        if each.disagreements or each.gap > 1e-6:
            print(*each, file=sys.stderr)
    return {
        "plants": count,
        "points checked": count * CHECKED,
        "that disagree in a warning or a refusal": sum(len(e.disagreements) for e in outcomes),
        "largest difference of a result": max(each.gap for each in outcomes),
    }
