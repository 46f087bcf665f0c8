"""A page as HTML: one file that needs nothing else, or a cell of a notebook."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from boilerflow.errors import InputError, require_choice
from boilerflow.files import FilePath, check_writable, write_text
from boilerflow.quantities import UNIT_SYSTEMS
from boilerflow.report.page import Chart, Page, Table, restated
from boilerflow.version import __version__

if TYPE_CHECKING:
    from jinja2 import Environment

    from boilerflow.model.flowsheet import Flowsheet

# By the name of a result's class, so that one report does not load every study.
_PAGES = {
    "Result": "steady.steady_page",
    "Optimum": "studies.optimum_page",
    "Front": "studies.front_page",
    "Sensitivities": "studies.sensitivity_page",
    "Uncertainty": "uncertainty.uncertainty_page",
    "DesignChecks": "sheets.checks_page",
    "Sweep": "studies.sweep_page",
    "Operation": "operation.operation_page",
    "Comparison": "operation.comparison_page",
    "Calibration": "studies.calibration_page",
    "CashFlow": "studies.cash_flow_page",
    "Simulation": "dynamics.simulation_page",
    "Startup": "dynamics.startup_page",
    "LinearModel": "dynamics.linear_page",
    "Tuning": "tuning.tuning_page",
    "ExergyCosts": "exergy_costs.exergy_cost_page",
    "Monitoring": "monitoring.monitoring_page",
    "Audit": "audit.audit_page",
}


class _Picture(NamedTuple):
    title: str
    svg: str
    note: str


def write_report(
    result: Any,
    path: FilePath,
    units: str = "si",
    *,
    title: str | None = None,
    text: str = "",
    flowsheet: Flowsheet | None = None,
) -> Path:
    """Write any result as one HTML file that works offline, in "si" or "us" units.

    `title` and `text` are your own; a blank line in the text starts a paragraph.
    With the `flowsheet`, the inputs also list its settings, such as the fuel; and a sweep, a
    calibration, sensitivities or a linear model, which hold no plant, list inputs and correlations.
    """
    units = require_choice("The units", str(units).lower(), UNIT_SYSTEMS)
    check_report_path(path)
    if flowsheet is not None:
        from boilerflow.studies.steady import engine_of

        engine_of(flowsheet)  # refuses anything else
    page = _page_of(result, units)
    page = replace(page, title=page.title if title is None else str(title), text=str(text))
    write_page(page, result, path, units, flowsheet)
    return Path(path)


def check_report_path(path: FilePath) -> None:
    """Refuse a path that could not be written, so that no long job ends that way."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"A report needs the name of a file; got {path!r:.60}.")
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write the report {str(path)!r}: end its name with .html.")
    check_writable(path)


def write_page(
    page: Page, result: Any, path: FilePath, units: str, flowsheet: Flowsheet | None
) -> None:
    """Write a page that has been made of this result."""
    from boilerflow.report.basis import basis_of

    basis = basis_of(_kind_of(result), result, units, flowsheet)
    ending = {"basis": basis, "version": __version__, "day": date.today().isoformat()}
    write_text(path, _render("report.html", page, _drawn(page.parts), units, **ending))


def for_notebook(result: Any) -> str:
    """The answer, the warnings and the first plot, with the other tables folded away."""
    page = _page_of(result, "si")
    first = [part for part in page.parts if isinstance(part, Chart)][:1]
    answer, *others = page.tables or [Table("", [], [])]
    return _render("notebook.html", page, _drawn([answer, *first]), "si", others=others)


def _kind_of(result: Any) -> str:
    for base in type(result).__mro__:
        if base.__name__ in _PAGES and base.__module__.startswith("boilerflow."):
            return base.__name__
    raise InputError(f"A report needs a result, such as that of solve; got {result!r:.60}.")


def _page_of(result: Any, units: str) -> Page:
    module, _, function = _PAGES[_kind_of(result)].partition(".")
    return getattr(import_module(f"boilerflow.report.{module}"), function)(result, units)


def _drawn(parts: Sequence[Table | Chart]) -> list[Table | _Picture]:
    """Those that have something to show."""
    from boilerflow.plots.style import NothingToPlotError, as_svg

    found: list[Table | _Picture] = []
    for part in parts:
        if isinstance(part, Chart):
            with suppress(NothingToPlotError):
                found.append(_Picture(part.title, as_svg(part.draw()), part.note))
        elif part.rows:
            found.append(part)
    return found


def _render(template: str, page: Page, parts: Sequence[Any], units: str, **more: Any) -> str:
    warnings = [restated(warning, units) for warning in page.warnings]
    known = {"title": page.title, "warnings": warnings, "parts": parts, "units": units}
    known["text"] = page.text.replace("\r\n", "\n")
    return _templates().get_template(template).render(known | more)


@cache
def _templates() -> Environment:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    from boilerflow.plots import text

    templates = Environment(
        loader=PackageLoader("boilerflow.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: text.printable(value) if type(value) is str else value,
    )
    templates.filters |= {"typeset": text.typeset, "degrees": text.with_degrees}
    return templates
