"""Points that are solved in batches, or with old factors, are what a cold solve gives."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import boilerflow as bf
from benchmarks import batched_points, two_pressures
from boilerflow.model.lockstep import Lockstep
from boilerflow.model.values import Values
from boilerflow.properties import water
from boilerflow.solvers.compile.engine import Engine
from boilerflow.solvers.steady import following, neighbours

MANY = following.MANY + 6


class Main(bf.Block):
    """A pipe whose checks are given to it."""

    water_in, water_out = bf.WaterInlet(), bf.WaterOutlet()
    loss = bf.Input("W", default=1e3)
    warn = refuse = forbid = staticmethod(lambda *_: False)

    def equations(self):
        yield from self.water_out.same_as(self.water_in, "flow", "p")
        yield "heat", self.water_in.flow * (self.water_in.h - self.water_out.h) == self.loss

    def exchanges(self):
        yield bf.Exchange("loss", self.loss, name="pipes")

    def validate(self, values):
        is_unsolved = not values.fixed(self.water_out.h)
        if is_unsolved and self.refuse(values[self.flowsheet["feed.T"]]):
            raise bf.InputError("refused")

    def violations(self, values):
        if self.forbid(values[self.water_in.T]):
            yield "forbidden"

    def warnings(self, values):
        if self.warn(*values[self.water_in.T, self.water_in.p]):
            yield f"warned at {values[self.water_in.T]:.3f}"


def pipe(**checks):
    fs, kind = bf.Flowsheet(), type("Own", (Main,), {k: staticmethod(f) for k, f in checks.items()})
    fs.connect(bf.Feed("feed", flow=1, T=330, p=5e5), kind("main"), bf.SteamOutlet("water"))
    return fs


def swept(fs, vary, outputs):
    return bf.sweep(fs, vary, outputs, points=MANY, workers=1)


@pytest.fixture
def batched(monkeypatch):
    """The counts of the points that converged in batches."""
    counts, solve = [], neighbours.solve_round

    def counted(*arguments):
        counts.append((found := solve(*arguments)).converged.sum())
        return found

    monkeypatch.setattr(following, "solve_round", counted)
    return counts


@pytest.mark.parametrize("seed", [12, 21])
def test_a_generated_plant(seed, batched):
    outcome = batched_points.attempt(seed)
    assert (outcome.disagreements, outcome.gap < 1e-7) == ([], True)
    assert sum(batched) > batched_points.POINTS / 2


def test_through_the_onset_of_steaming(batched):
    runs = swept(two_pressures.build(), {"gas.flow": (97, 106)}, ["lp.flow", "stack.T"])
    assert sum(batched) > MANY * 0.8
    assert {bool(notes) for notes in runs.notes} == {False, True}
    fs = two_pressures.build()
    for number in range(0, MANY, 5):
        fs.fix("gas.flow", runs["gas.flow"][number])
        alone = bf.solve(fs)
        assert runs["lp.flow"][number] == pytest.approx(alone["lp.flow"], rel=1e-7)
        assert runs.notes[number] == alone.warnings


def test_a_later_sweep_takes_no_number_from_an_earlier_one(batched):
    """What stayed put in the first is compiled into its equations."""
    fs = pipe()
    for p in (5e5, 200e5):
        fs.fix("feed.p", p)
        runs = swept(fs, {"feed.T": (325, 335)}, "water.h")
        assert runs["water.h"] == pytest.approx(water.enthalpy(p, runs["feed.T"]) - 1e3, rel=1e-8)
    runs = swept(fs, {"feed.p": (190e5, 200e5)}, "water.h")
    assert runs["water.h"] == pytest.approx(water.enthalpy(runs["feed.p"], 330) - 1e3, rel=1e-8)
    assert sum(batched) > 3 * MANY * 0.8


def test_a_gauge_pressure_follows_the_altitude_in_a_batch(batched):
    fs = pipe()
    fs.fix("feed.p", "2 barg")
    runs = swept(fs, {"ambient.altitude": (1500, 2000)}, ["water.p - ambient.p", "water.p"])
    assert runs["water.p - ambient.p"] == pytest.approx(2e5, abs=0.01)
    assert runs["water.p"][-1] == pytest.approx(2e5 + 79_495, abs=10)  # ISA
    assert sum(batched) > MANY / 2


def swallowing(T, p):
    try:
        return math.exp(T / 330) > math.e
    except Exception:
        return False


def in_place(T, p):
    other = T
    other += 100
    return T < 330


@pytest.mark.parametrize(
    "warn",
    [
        lambda T, p: 331.9 < T < 332.1,
        lambda T, p: np.mean([T, T + 2]) > 334,
        lambda T, p: np.array([T, 0]).min() + T > 333,
        lambda T, p: round(T) == 327,
        lambda T, p: f"{T:.0f}" == "334",
        lambda T, p: water.saturation_temperature(p) - T < 92,
        swallowing,
        in_place,
    ],
)
def test_a_users_warning_is_given_at_its_own_points_however_it_is_written(warn, batched):
    runs = swept(pipe(warn=warn), {"feed.T": (325, 335)}, "water.T")
    expected = [[f"warned at {T:.3f}"] * bool(warn(T, 5e5)) for T in runs["feed.T"].tolist()]
    assert runs.notes == expected
    assert 0 < sum(map(len, expected)) < MANY
    assert sum(batched) > MANY / 2


@pytest.mark.parametrize(("hook", "word"), [("forbid", "forbidden"), ("refuse", "refused")])
def test_one_point_of_a_batch_fails_a_check(hook, word):
    fs = pipe(**{hook: lambda T: 327.0 < T < 327.2})
    runs = swept(fs, {"feed.T": (325, 335)}, "water.T")
    assert [word in reason for reason in runs.reasons] == [327 < T < 327.2 for T in runs["feed.T"]]
    assert runs.status == "partial"


def test_a_check_that_all_pass_is_run_once():
    fs = pipe()
    bf.solve(fs)
    engine = Engine.of(fs)
    states = engine.last * np.linspace(1, 1.01, 5)[:, None]
    together = Lockstep(Values(engine.assembly, states[0], engine.system.used), states)
    T = fs["feed.T"]
    assert together.are_silent(lambda values: ["hot"] if abs(values[T] - 300) > 50 else [])
    assert not together.are_silent(lambda values: ["hot"] if values[T] > 333 else [])


def test_conditions_that_are_counted_are_not_taken_for_silent():
    """Python adds two truths to 2, and NumPy to True."""
    fs = pipe()
    bf.solve(fs)
    engine = Engine.of(fs)
    states = engine.last * np.linspace(1, 1.01, 5)[:, None]
    together = Lockstep(Values(engine.assembly, states[0], engine.system.used), states)
    T, p = fs["feed.T"], fs["feed.p"]
    assert not together.are_silent(lambda v: ["both"] if (v[T] > 0) + (v[p] > 0) == 2 else [])


@given(st.integers(1, 300), st.integers(1, 3), st.integers(1, 40))
def test_each_point_is_in_one_neighbourhood(count, inputs, most):
    points = np.random.default_rng(count).integers(0, 6, (count, inputs)).astype(float)
    groups = list(following.neighbourhoods(points, most))
    assert sorted(np.concatenate(groups)) == list(range(count))
    assert max(map(len, groups)) <= most


def test_a_small_change_needs_no_new_factors():
    fs = bf.load("drum_hrsg", cells=4)
    bf.solve(fs)
    problem = Engine.of(fs).problem(fs.assemble().read()[1])
    factors = problem.last_factors
    fs.fix("gas.flow", 1.01 * fs["gas.flow"].value)
    warm, cold = bf.solve(fs), bf.solve(fs.copy())
    assert problem.last_factors is factors
    assert warm["steam.flow"] == pytest.approx(cold["steam.flow"], rel=1e-9)


def test_water_may_go_into_region_3_and_back():
    """The compiled equations skip that region's terms while no state is in it."""
    from CoolProp.CoolProp import PropsSI

    fs = pipe()
    for p, T in [(5e5, 330), (250e5, 645), (5e5, 340), (250e5, 640)]:
        fs.fix("feed.p", p)
        fs.fix("feed.T", T)
        expected = PropsSI("H", "P", p, "T", T, "IF97::Water")
        assert bf.solve(fs)["feed.h"] == pytest.approx(expected, rel=3e-4)
