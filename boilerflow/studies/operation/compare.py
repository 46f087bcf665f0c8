"""Options side by side, at the same demand."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from boilerflow.errors import BoilerflowError, InputError, NoSolutionError, suggest
from boilerflow.model.expressions import listed
from boilerflow.model.flowsheet import Flowsheet
from boilerflow.quantities import Quantity, format_number, to_si
from boilerflow.studies.economics.costs import Economics
from boilerflow.studies.economics.tariff import can_price, own_prices
from boilerflow.studies.operation import duty
from boilerflow.studies.operation.cases import Cases, read_known, require_known
from boilerflow.studies.operation.changes import changes_between
from boilerflow.studies.operation.comparison import Comparison, Entry
from boilerflow.studies.operation.operate import Method, economics_of, ready_for, run
from boilerflow.studies.operation.operation import Operation
from boilerflow.studies.operation.sweep import Progress
from boilerflow.studies.steady import engine_of

MAX_OPTIONS = 100
YEAR, LEAP_YEAR = 8760.0, 8784.0
# The fewest hours that pass for a year's running: as cases with their hours, and as a log.
_FEWEST_WEIGHTED, _FEWEST_LOGGED = 2000.0, 8000.0


def compare(
    options: Mapping[str, Flowsheet],
    table: Any = None,
    outputs: Any = None,
    *,
    costs: Mapping[str, Any] | None = None,
    investments: Mapping[str, Quantity] | None = None,
    currency: str | None = None,
    same_demand: bool = True,
    bins: int | None = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool | Progress | None = None,
    time_limit: Quantity | None = None,
) -> Comparison:
    """Run each flowsheet through a table, as `operate` does, and rank them against the first.

    Each delivers what the first does in each row, and its fuel follows, unless `same_demand` is
    false. Prices are those of each one's `Economics`, or else `costs`, which has the same
    keywords. `investments` adds a sum to an option, by its name. `currency` is only a label.
    """
    plants = _checked(options)
    method = Method(listed("outputs", outputs), bins, workers, executor, progress, time_limit)
    sums = _investments(investments, list(plants))
    tables, of_bins = method.binned(_tables(plants, table))
    if costs is not None:
        plants = _priced(plants, costs, _hours_a_year(tables[0]))
    terms = _economics(plants, sums)
    if table is None and terms:
        tables = [Cases.as_it_stands(_running_hours(terms[0])) for _ in plants]
    entries: dict[str, Entry] = {}
    for (name, plant), cases in zip(plants.items(), tables, strict=True):
        baseline = next(iter(entries.values()), None)
        with _naming(name):
            plant, notes = ready_for(plant, list(cases.columns))
            if baseline is not None and same_demand:
                plant, cases, held = _at_demand_of(baseline, plant, cases)
                notes += held + duty.changes_of_gas(baseline.plant, plant)
            known = [path for path in method.outputs if path in plant.variables()]
            found = run(plant, cases, replace(method, outputs=known), notes)
        if baseline is None and not found.solved.any():
            raise NoSolutionError(f"{name}, the baseline: {found.warnings[0]}")
        changes = changes_between(next(iter(plants.values())), plants[name])
        entries[name] = Entry(plant, found, economics_of(plant), sums.get(name, 0.0), changes)
    for path in (p for p in method.outputs if all(p not in e.run.units for e in entries.values())):
        next(iter(plants.values())).find(path)
    hours = _running_hours(terms[0]) if terms else _hours_a_year(tables[0])
    return Comparison.of(entries, hours, currency, same_demand, of_bins)


def _checked(options: Any) -> dict[str, Flowsheet]:
    if not isinstance(options, Mapping) or not 2 <= len(options) <= MAX_OPTIONS:
        raise InputError(
            f'compare takes from 2 to {MAX_OPTIONS} flowsheets by name, like {{"today": fs, '
            '"new": other}. The first is the baseline.'
        )
    for name, flowsheet in options.items():
        if not isinstance(name, str) or not 0 < len(name.strip()) <= 200:
            raise InputError(f"An option's name is text of up to 200 characters; got {name!r:.60}.")
        with _naming(name):
            engine_of(flowsheet)
    return dict(options)


@contextmanager
def _naming(option: str) -> Iterator[None]:
    try:
        yield
    except BoilerflowError as error:
        raise type(error)(f"{option}: {error}") from None


def _investments(given: Any, names: list[str]) -> dict[str, float]:
    if not isinstance(given or {}, Mapping):
        raise InputError('investments is like {"economizer": 40_000}.')
    sums = {}
    for name, value in (given or {}).items():
        if name not in names:
            raise InputError(f"There is no option {name!r} to invest in. {suggest(name, names)}")
        sums[name] = to_si(value, "money", f"The investment in {name}")
        if sums[name] < 0:
            raise InputError(f"The investment in {name} cannot be negative; got {value}.")
    return sums


def _tables(plants: Mapping[str, Flowsheet], table: Any) -> list[Cases]:
    """A column is for each flowsheet that has its path."""
    if table is None:
        return [Cases.as_it_stands(YEAR) for _ in plants]
    table = list(table) if isinstance(table, Iterator) else table
    tables = [read_known(plant, table) for plant in plants.values()]
    require_known(list(plants.values()), tables)
    return tables


def _hours_a_year(cases: Cases) -> float:
    """The table's own if it can be a year's running; else it is taken for a sample of a year."""
    fewest = _FEWEST_WEIGHTED if cases.is_weighted else _FEWEST_LOGGED
    return float(hours) if fewest <= (hours := cases.hours.sum()) <= LEAP_YEAR else YEAR


def _running_hours(costs: Economics) -> float:
    if not costs.hours.fixed:
        raise InputError(f"Fix {costs.name}.hours, the hours that the plant runs a year.")
    return float(costs.hours.value)


def with_costs(flowsheet: Flowsheet, costs: Mapping[str, Any], hours: float) -> Flowsheet:
    """A copy with prices."""
    if found := economics_of(flowsheet):
        raise InputError(f"It has its prices in {found.name} already. Change those instead.")
    twin = flowsheet.copy()
    twin.add(Economics(**{"hours": hours, **costs}))
    return twin


def _priced(plants: Mapping[str, Flowsheet], costs: Any, hours: float) -> dict[str, Flowsheet]:
    """Each with the prices of those names that it has. A name that none has is refused."""
    if not isinstance(costs, Mapping) or not all(isinstance(key, str) for key in costs):
        raise InputError('costs has the keywords of Economics, like {"fuel_price": "1 /therm"}.')
    shared = dict(costs)
    own, known = own_prices(shared), {name: can_price(plant) for name, plant in plants.items()}
    strange = [key for key in own if not any(key in names for names in known.values())]
    priced = {}
    for name, plant in plants.items():
        prices = {key: price for key, price in own.items() if key in (*known[name], *strange)}
        with _naming(name):
            priced[name] = with_costs(plant, shared | {"price_of": prices}, hours)
    return priced


def _economics(plants: Mapping[str, Flowsheet], sums: Mapping[str, float]) -> list[Economics]:
    found = {name: economics_of(plant) for name, plant in plants.items()}
    terms = [each for each in found.values() if each]
    if terms or sums:
        for name in (name for name, each in found.items() if not each):
            raise InputError(
                f"{name} has no prices. Add an Economics to each option, or give costs."
            )
    for name, each in zip(found, terms, strict=False):
        if (hours := _running_hours(each)) != _running_hours(terms[0]):
            raise InputError(
                f"{name} runs for {format_number(hours)} hours a year, and the baseline does not. "
                "Give all options the same hours."
            )
    return terms


def _at_demand_of(
    baseline: Entry, plant: Flowsheet, cases: Cases
) -> tuple[Flowsheet, Cases, list[str]]:
    """With what the baseline delivers in each row as a column, unless the table sets it."""
    ours, theirs = duty.deliveries(plant), duty.deliveries(baseline.plant)
    if len(ours) != 1 or len(theirs) != 1:
        ours = theirs = [path for path in ours if path in theirs]
    open_ones = {a: b for a, b in zip(ours, theirs, strict=True) if a not in cases.columns}
    given = {a: b for a, b in open_ones.items() if plant[a].fixed}
    held = {a: b for a, b in given.items() if _differs(baseline.run, b, plant[a].value)}
    columns, words = dict(cases.columns), ""
    if len(fires := duty.fires(plant, list(columns))) == 1:
        free = [{a: b} for a, b in open_ones.items() if a not in given]
        for trial in (*free, {"heat_recovered": "heat_recovered"}):
            if twin := duty.swapped(plant, dict.fromkeys(trial), fires[0].path):
                plant, held, words = twin, held | trial, f", and {fires[0].path} follows"
                columns.pop(fires[0].path, None)
                break
    if not held:
        return plant, cases, []
    columns |= {path: baseline.run[source] for path, source in held.items()}
    unknown = "The baseline has no state here, to take the demand from."
    faults = [
        fault or unknown * bool(reason)
        for fault, reason in zip(cases.faults, baseline.run.reasons, strict=True)
    ]
    note = f"{' and '.join(held)} is held at the baseline's{words}."
    return plant, replace(cases, columns=columns, faults=faults), [note]


def _differs(baseline: Operation, path: str, value: float) -> bool:
    return not np.allclose(baseline[path][baseline.solved], value, rtol=1e-9, atol=0)
