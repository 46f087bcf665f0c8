"""A band on each result from bands on inputs, by exact derivatives, and tried on the plant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from boilerflow.errors import BoilerflowError, InputError, NoSolutionError, suggest
from boilerflow.model.expressions import Formula, formula, listed
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.model.result import FORMAT, UnknownPathError
from boilerflow.model.terms import difference_unit
from boilerflow.model.values import Vector
from boilerflow.notebook import Displayed
from boilerflow.quantities import Quantity, show
from boilerflow.solvers.compile.problem import Effort
from boilerflow.solvers.steady.following import Follower, neighbourly
from boilerflow.studies.design.bands import Source, sources_of
from boilerflow.studies.inputs import headline, holding, whole_number
from boilerflow.studies.steady import start_effort

if TYPE_CHECKING:
    import pandas as pd

MAX_SAMPLES, _LEAST_SAMPLES = 100_000, 20
_TAILS = (0.025, 0.975)
_COVERAGE = float(ndtri(_TAILS[1]))  # standard deviations in a band
_BENT = 0.2  # of a band: a straight line that misses the plant by more is warned of
_NOISE = 1e-7  # of a result, which the solver's tolerance may move
_INSIDE = 1e-3  # of a band, by which an input stops short of a limit that it may not reach
_LISTED = 5


@dataclass
class Band:
    """A result is `value` ± `band`, in SI, with a probability of 95 %.

    `effects` has its change for one band more of each source, largest first, and `shares` their
    parts of its variance. `solved` is the result at the likeliest inputs of each end of the band,
    and `sampled` the range of the middle 95 % of the samples.
    """

    value: float
    band: float
    unit: str
    effects: dict[str, float]
    shares: dict[str, float]
    solved: list[float | None] = field(default_factory=list)
    sampled: list[float] = field(default_factory=list)
    is_linear: bool = True

    @property
    def low(self) -> float:
        return self.value - self.band

    @property
    def high(self) -> float:
        return self.value + self.band

    def __str__(self) -> str:
        return f"{show(self.value, self.unit)} ± {show(self.band, difference_unit(self.unit))}"


@dataclass(repr=False)
class Uncertainty(Displayed):
    """`u["efficiency"]` is that result's `Band`.

    `sources` gives each source's inputs with their bands, and `defaults` names those that were not
    given. `values` and `units` are the inputs'. `samples` counts those that were solved.
    """

    name: str
    results: dict[str, Band]
    sources: dict[str, dict[str, float]]
    defaults: list[str]
    values: dict[str, float]
    units: dict[str, str]
    samples: int = 0
    status: str = "solved"
    warnings: list[str] = field(default_factory=list)

    def __getitem__(self, result: str) -> Band:
        if result not in self.results:
            hint = suggest(result, self.results)
            raise UnknownPathError(f"{result} is not in this study. {hint}")
        return self.results[result]

    def table(self) -> pd.DataFrame:
        """A row for each result and source, in SI."""
        import pandas as pd

        rows = [
            (result, source, each.value, each.band, effect, each.shares[source])
            for result, each in self.results.items()
            for source, effect in each.effects.items()
        ]
        columns = ["result", "source", "value", "band", "effect", "share"]
        return pd.DataFrame(rows, columns=columns).set_index(columns[:2])

    def to_dict(self) -> dict[str, Any]:
        """The content of the JSON form."""
        return {"format": FORMAT, **asdict(self)}

    def __repr__(self) -> str:
        lines = [f"Uncertainty of {self.name!r}, at 95 %"]
        for result, band in self.results.items():
            shares = list(band.shares.items())[:_LISTED]
            lines.append(f"  {result} = {band}")
            lines += [f"    {share:4.0%} from {name}" for name, share in shares if share >= 0.005]
        return "\n".join(lines + [f"  Warning: {warning}" for warning in self.warnings])


def uncertainty(
    flowsheet: Flowsheet,
    of: Any = None,
    bands: Any = None,
    *,
    correlations: bool = True,
    samples: int = 0,
    seed: int = 0,
    time_limit: Quantity | None = None,
) -> Uncertainty:
    """How far the results `of` (paths or expressions) may be off, and why.

    `bands` is like `{"feed.T": "5 K", "gas.flow": "3 %"}`: each input lies within so much of its
    value with a probability of 95 %, normally and independently. "*.fouling_gas" moves that input
    of every block together. The `correlations` have default bands, unless you give theirs.

    The plant is solved at the ends of every band, and at so many random `samples`. Where it leaves
    the straight line on which the answer rests, there is a warning. The flowsheet is not changed.
    """
    effort = start_effort(time_limit)
    if samples != 0:
        whole_number("samples", samples, _LEAST_SAMPLES, MAX_SAMPLES)
    whole_number("seed", seed, 0, 2**63)
    if not (sources := sources_of(flowsheet, bands, correlations)):
        raise InputError('Nothing in this plant has a band. Give one, as {"feed.T": "5 K"}.')
    formulas = [formula(flowsheet, text) for text in listed("of", of) or headline(flowsheet)]
    if not formulas:
        raise InputError("Name the results whose bands you want.")
    plant = _Trials(flowsheet, sources, formulas, effort)
    answer = Uncertainty(
        flowsheet.name,
        {each.text: plant.band(row) for row, each in enumerate(formulas)},
        {source.name: source.bands for source in sources},
        [source.name for source in sources if source.is_default],
        dict(zip(plant.paths, plant.centre.inputs.tolist(), strict=True)),
        {path: flowsheet.find(path)[0].spec.unit for path in plant.paths},
        warnings=plant.warnings,
    )
    answer.warnings += _try_ends(plant, answer)
    if samples:
        answer.warnings += _sample(plant, answer, samples, seed)
    return answer


class _Trials(Follower):
    """The plant with each source moved by so many of its bands."""

    def __init__(
        self,
        flowsheet: Flowsheet,
        sources: Sequence[Source],
        formulas: Sequence[Formula],
        effort: Effort,
    ) -> None:
        self.sources, self.formulas, self.reason = sources, formulas, ""
        self.paths = [path for source in sources for path in source.bands]
        _, engine, indices = holding(flowsheet, self.paths)
        super().__init__(engine, indices, [f.expression for f in formulas], effort, stay_gauge=True)
        solution = self.solve(self.base[indices])
        self.centre = self.linearised(solution.z)
        self.warnings = list(dict.fromkeys(solution.warnings))
        self._start_from(solution.z)
        self.moves = np.array([[s.bands.get(path, 0.0) for s in sources] for path in self.paths])
        for each, value, slopes in zip(formulas, *self.centre[2:4], strict=True):
            if not (np.isfinite(value) and np.isfinite(slopes).all()):
                raise NoSolutionError(f"{each.text} has no finite value or slope in this state.")
        self.effects: Vector = self.centre.slopes @ self.moves
        self.noise = _NOISE * np.maximum(np.abs(self.centre.outputs), [f.size for f in formulas])
        limits, inset = engine.limits, _INSIDE * self.moves.max(axis=1)
        self._room = (
            limits.lower[indices] + inset * limits.open_lower[indices],
            limits.upper[indices] - inset * limits.open_upper[indices],
        )

    def band(self, row: int) -> Band:
        effects = np.where(np.abs(self.effects[row]) > self.noise[row], self.effects[row], 0.0)
        size, order = float(np.linalg.norm(effects)), np.argsort(-np.abs(effects), kind="stable")
        ranked = {self.sources[i].name: float(effects[i]) for i in order if effects[i]}
        shares = {name: (effect / size) ** 2 for name, effect in ranked.items()}
        return Band(float(self.centre.outputs[row]), size, self.formulas[row].unit, ranked, shares)

    def at_bands(self, counts: Vector) -> Vector:
        """The results, or NaN and a `reason`. An input stops at its own limit."""
        try:
            return self.outputs(self.follow(np.clip(self._moved(counts), *self._room)).z)
        except BoilerflowError as error:
            self.effort.remaining()
            self.reason = str(error)
            return np.full(len(self.formulas), np.nan)

    def is_stopped(self, counts: Vector) -> bool:
        inputs = self._moved(counts)
        return bool((inputs != np.clip(inputs, *self._room)).any())

    def _moved(self, counts: Vector) -> Vector:
        moved: Vector = self.base[self.indices] + self.moves @ counts
        return moved

    def _held(self, inputs: Vector) -> Vector:
        """A pressure given as gauge moves with the ambient, and by its own band besides."""
        z, is_gauge = super()._held(inputs), np.isin(self.indices, list(self.gauges))
        z[..., self.indices] += is_gauge * (inputs - self.base[self.indices])
        return z


def _try_ends(plant: _Trials, answer: Uncertainty) -> Iterator[str]:
    """Each source alone finds a result at its peak, and all together find what they do jointly."""
    values, count = plant.centre.outputs, len(plant.sources)
    misses = np.zeros_like(plant.effects)
    for column, (source, counts) in enumerate(zip(plant.sources, np.eye(count), strict=True)):
        for sign, side in ((-1, "low"), (1, "high")):
            found = plant.at_bands(sign * counts)
            if np.isnan(found).any():
                yield f"At the {side} end of {source.name}, no state was found. {plant.reason}"
            miss = np.abs(found - values - sign * plant.effects[:, column])
            misses[:, column] = np.maximum(misses[:, column], np.nan_to_num(miss, nan=np.inf))
    for row, each in enumerate(plant.formulas):
        band = answer[each.text]
        likeliest = plant.effects[row] / band.band if band.band else np.zeros(count)
        ends = np.array([plant.at_bands(sign * likeliest)[row] for sign in (-1, 1)])
        band.solved = [None if np.isnan(end) else end for end in ends.tolist()]
        miss = np.max([*np.abs(ends - [band.low, band.high]), misses[row].max()])
        if miss <= _BENT * band.band + plant.noise[row]:
            continue
        band.is_linear, worst = False, int(misses[row].argmax())
        shown = ("no state" if end is None else show(end, band.unit) for end in band.solved)
        words = f"{each.text} = {band} is only rough: the plant is not linear over these bands"
        if np.isfinite(misses[row, worst]):
            off = show(misses[row, worst], difference_unit(band.unit))
            is_stopped = any(plant.is_stopped(sign * np.eye(count)[worst]) for sign in (-1, 1))
            words += f". {plant.sources[worst].name} alone leaves the line by {off}"
            words += ", as its band passes its own limit" * is_stopped
        ends_are = f" Solved at its two ends, it is {' and '.join(shown)}." * bool(band.band)
        yield f"{words}.{ends_are} Sampling gives its range."


def _sample(plant: _Trials, answer: Uncertainty, samples: int, seed: int) -> Iterator[str]:
    """A Latin hypercube: each source's range is cut into equally likely parts, each drawn once."""
    random, shape = np.random.default_rng(seed), (samples, len(plant.sources))
    parts = random.random(shape).argsort(axis=0)
    draws = ndtri((parts + random.uniform(1e-9, 1 - 1e-9, shape)) / samples) / _COVERAGE
    draws = draws[neighbourly(draws)]
    found = np.array([plant.at_bands(counts) for counts in draws])
    solved = np.isfinite(found).all(axis=1)
    answer.samples = int(solved.sum())
    if not solved.all():
        yield (
            f"{samples - answer.samples:,} of {samples:,} samples found no state, and are left out "
            f"of the sampled ranges. {plant.reason}"
        )
    misses = (found - plant.centre.outputs - draws @ plant.effects.T)[solved]
    for row, each in enumerate(plant.formulas if solved.any() else ()):
        band = answer[each.text]
        band.sampled = np.quantile(found[solved, row], _TAILS).tolist()
        miss = _COVERAGE * np.sqrt(np.mean(misses[:, row] ** 2))
        if band.is_linear and miss > _BENT * band.band + plant.noise[row]:
            band.is_linear = False
            low, high = (show(end, band.unit) for end in band.sampled)
            yield f"{each.text} = {band} is only rough: its samples run from {low} to {high}."
