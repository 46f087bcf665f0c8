"""`SolverFactory("boilerflow_ipopt")`: the built-in IPOPT, for any smooth Pyomo model."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import casadi as ca
import numpy as np
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import (
    OptSolver,
    Solution,
    SolutionStatus,
    SolverResults,
    SolverStatus,
    TerminationCondition,
)

from boilerflow.errors import InputError, suggest
from boilerflow.process import paused_collector
from boilerflow.pyomo_hooks import SOLVER_NAME
from boilerflow.solvers.bridge.nlp import End
from boilerflow.solvers.bridge.solving import INFEASIBLE, Solve
from boilerflow.solvers.bridge.translation import Translation
from boilerflow.solvers.compile.problem import Effort
from boilerflow.solvers.steady.ipopt import SUCCESS

_Ending = tuple[Any, Any, Any]
_OPTIMAL: _Ending = SolverStatus.ok, TerminationCondition.optimal, SolutionStatus.optimal
_ERROR: _Ending = SolverStatus.error, TerminationCondition.error, SolutionStatus.error
_STOPPED = SolutionStatus.stoppedByLimit
_WARNINGS = {
    INFEASIBLE: (TerminationCondition.infeasible, SolutionStatus.infeasible),
    "Diverging_Iterates": (TerminationCondition.unbounded, SolutionStatus.unbounded),
    "Maximum_Iterations_Exceeded": (TerminationCondition.maxIterations, _STOPPED),
    "Maximum_CpuTime_Exceeded": (TerminationCondition.maxTimeLimit, _STOPPED),
    "Maximum_WallTime_Exceeded": (TerminationCondition.maxTimeLimit, _STOPPED),
    "Not_Enough_Degrees_Of_Freedom": (TerminationCondition.other, SolutionStatus.other),
}
_FOR_FILES = ("keepfiles", "symbolic_solver_labels", "report_timing", "export_nonlinear_variables")
_FOR_AMPL = ("halt_on_ampl_error", "wantsol")
_TAKEN = ("tee", "options", "options_string", "load_solutions", "timelimit", "logfile", "suffixes")
_LOG = logging.getLogger("pyomo.solvers")


class Ipopt(OptSolver):
    """It takes what Pyomo's own "ipopt" takes, and reports in the same way."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings | {"type": SOLVER_NAME})
        self._capabilities.linear = True
        self._capabilities.quadratic_objective = self._capabilities.quadratic_constraint = True

    @paused_collector()
    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        load_solutions: bool = True,
        timelimit: float | None = None,
        logfile: str | os.PathLike[str] | None = None,
        suffixes: Any = (),
        **ignored: Any,
    ) -> Any:
        """Solve a model or a block. Keywords that concern the files of a program are ignored."""
        for key in ignored.keys() - {*_FOR_FILES}:
            raise InputError(f"{SOLVER_NAME} takes no {key}=. {suggest(key, _TAKEN)}")
        chosen = {**self.options, **(options or {}), **self._options_string_to_dict(options_string)}
        chosen = {key: _number(value) for key, value in chosen.items() if key not in _FOR_AMPL}
        chosen["print_level"] = chosen.get("print_level", 5) if tee else 0
        if chosen.get("nlp_scaling_method") == "user-scaling":  # it arrives scaled already
            del chosen["nlp_scaling_method"]
        if timelimit is not None:
            chosen["max_wall_time"] = float(timelimit)
        if logfile is not None:
            chosen = {"output_file": os.fspath(logfile), "file_print_level": 5} | chosen
        _require_known(chosen)

        effort, translation = Effort(), Translation(model)
        _require_continuous(translation.variables)
        wanted = {*suffixes, *(name for name, _ in active_import_suffix_generator(model))}
        solve = Solve(translation, effort, chosen)
        end = solve.end()
        results = _results(model.name, translation, end, solve.cause, effort)
        results.solution.insert(solution := Solution())
        results._smap = _fill(solution, translation, end, wanted)
        solution.status, solution.message = _ending(end)[2], results.solver.message
        if not hasattr(model, "solutions"):  # a block, for which Pyomo's writers do the same
            model.solutions = ModelSolutions(model)
        if load_solutions and results.solver.status == SolverStatus.error:
            _LOG.warning("Nothing was loaded into %s. %s", model.name, results.solver.message)
        elif load_solutions:
            model.solutions.load_from(results)
            results.solution.clear()
        return results

    def _get_version(self) -> tuple[int, ...]:
        """That of CasADi, whose wheel holds this IPOPT."""
        return tuple(map(int, re.findall(r"\d+", ca.__version__)[:3]))


def _number(value: Any) -> Any:
    """A program gets its options as text, so users write numbers either way."""
    for kind in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError):
            return kind(value)
    return value


def _require_continuous(variables: list[Any]) -> None:
    for variable in variables:
        if variable.fixed and variable.value is None:
            raise InputError(f"{variable.name} is fixed, but has no value.")
        if not variable.fixed and not variable.is_continuous():
            raise InputError(
                f"{variable.name} is in {variable.domain}, but IPOPT solves only for continuous "
                "variables. Fix it, or relax it and round the answer."
            )


def _require_known(options: dict[str, Any]) -> None:
    """Try the options one by one on a trifle, since IPOPT's own complaint names none of them."""
    x = ca.SX.sym("x")
    for key, value in options.items():
        settings = {"ipopt": {"print_level": 0, "sb": "yes", key: value}}
        try:
            if key not in ("print_level", "output_file"):
                ca.nlpsol("trial", "ipopt", {"x": x, "f": x**2}, settings)
        except (RuntimeError, NotImplementedError) as error:
            is_unknown = "No such IPOPT option" in str(error)
            fault = "has no such option" if is_unknown else "does not take that value"
            raise InputError(f"The option {key} = {value!r:.60}: IPOPT {fault}.") from None


def _ending(end: End) -> _Ending:
    if end.status in _WARNINGS:
        return SolverStatus.warning, *_WARNINGS[end.status]
    return _OPTIMAL if end.status in SUCCESS else _ERROR


def _results(name: str, translation: Translation, end: End, cause: str, effort: Effort) -> Any:
    results, objective = SolverResults(), translation.objective
    results.solver.name = SOLVER_NAME
    results.solver.status, results.solver.termination_condition = _ending(end)[:2]
    message = f"{SOLVER_NAME} - {end.status.replace('_', ' ').capitalize()}."
    results.solver.message = results.solver.termination_message = f"{message} {cause}".strip()
    results.solver.time = results.solver.wallclock_time = effort.seconds
    results.solver.iterations = effort.iterations.total()
    results.problem.name = name
    results.problem.number_of_objectives = int(objective is not None)
    results.problem.number_of_constraints = len(translation.sources) - (objective is not None)
    results.problem.number_of_variables = sum(not each.fixed for each in translation.variables)
    if objective is not None:
        results.problem.sense = objective.sense
    return results


def _fill(solution: Any, translation: Translation, end: End, wanted: set[str]) -> Any:
    """Enter the figures by symbols. Gives the map from those to the model, as Pyomo loads them."""
    symbols, objective = SymbolMap(), translation.objective

    def put(table: Any, component: Any, entry: dict[str, float]) -> None:
        symbols.addSymbol(component, symbol := f"s{len(symbols.bySymbol)}")
        table[symbol] = entry

    sense = 1 if objective is None else int(objective.sense)
    rows = zip(translation.variables, end.z.tolist(), end.prices.tolist(), strict=True)
    for variable, value, price in rows:
        if not variable.fixed and np.isfinite(value):
            entry = {"Value": value}
            if "ipopt_zL_out" in wanted and variable.has_lb():
                entry["ipopt_zL_out"] = price * (sense * price > 0)
            if "ipopt_zU_out" in wanted and variable.has_ub():
                entry["ipopt_zU_out"] = price * (sense * price < 0)
            put(solution.variable, variable, entry)
    for variable, value in translation.lifted(end.z):
        if np.isfinite(value):
            put(solution.variable, variable, {"Value": value})
    for source, dual in zip(translation.sources, end.duals.tolist(), strict=True):
        if source is objective:
            put(solution.objective, source, {"Value": float(translation.bodies(end.z)[-1])})
        elif "dual" in wanted:
            put(solution.constraint, source, {"Dual": dual})
    return symbols
