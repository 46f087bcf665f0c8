"""Put flowsheets side by side at the same demand, and rank them against the first.

After a colon, a flowsheet takes options and values of its own, and a name:

  boilerflow compare house.py "house.py:name=oil,fuel=diesel" "house.py:boiler.stack_O2=2 %" \\
      --table year.csv --cost "fuel_price=0.9 $/therm" --investment oil=40000 --report client.html

--option is for all the flowsheets, and --set and --free for each that has the path.
"""

from __future__ import annotations

import argparse
import re
from contextlib import ExitStack
from typing import TYPE_CHECKING

from boilerflow import catalogue
from boilerflow.cli import arguments, keeping, study_arguments
from boilerflow.errors import InputError
from boilerflow.report.page import Page

if TYPE_CHECKING:
    from boilerflow.model.flowsheet import Flowsheet
    from boilerflow.studies.operation.comparison import Comparison

_OWN = r"\s*(?=[\w.\[\]-]+\s*=)"  # what follows a colon or a comma, if it is a NAME=VALUE


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "flowsheets", nargs="+", metavar="FLOWSHEET", help="shipped names or .py files"
    )
    parser.add_argument("--table", help="of hours or cases; without one, each runs as it stands")
    arguments.add_changes(parser)
    arguments.add_repeated(parser, "--investment", "NAME=SUM", "in an option, by name or number")
    parser.add_argument("--currency", help='a label, as "CHF"; that of the prices by default')
    parser.add_argument(
        "--own-demand", action="store_true", help="let each deliver what it is given to"
    )
    parser.add_argument("--time-limit", metavar="T", help='for each row, as "30 s"')
    study_arguments.add_rows(parser)


def run(args: argparse.Namespace) -> Comparison:
    from boilerflow.studies.operation.compare import compare

    options = study_arguments.rows_from(args)
    plants = _plants(args)
    numbered = {str(number): name for number, name in enumerate(plants, 1)}
    sums = arguments.pairs(args.investment, "--investment NAME=SUM")
    options |= {
        "costs": dict(arguments.pairs(args.cost, "--cost NAME=VALUE")) or None,
        "investments": {n if n in plants else numbered.get(n, n): value for n, value in sums},
        "currency": args.currency,
        "same_demand": not args.own_demand,
    }
    with ExitStack() as stack:
        for text in args.flowsheets:
            stack.enter_context(catalogue.blaming(catalogue.locate(_parts(text)[0])))
        answer = compare(plants, args.table, args.show, **options)
    args.plant = next(iter(plants.values()))
    keeping.save(answer, args.out, args.units)
    return answer


def page(answer: Comparison, args: argparse.Namespace) -> Page:
    from boilerflow.report.operation import comparison_page

    return study_arguments.headed(comparison_page(answer, args.units), args)


def _parts(text: str) -> tuple[str, dict[str, str]]:
    """A flowsheet, and what follows its colon."""
    source, *own = re.split(f":{_OWN}", text, maxsplit=1)
    return source, dict(arguments.pairs(re.split(f",{_OWN}", own[0]) if own else [], "NAME=VALUE"))


def _plants(args: argparse.Namespace) -> dict[str, Flowsheet]:
    """By the name that each is given, or else by what was typed for it."""
    plants: dict[str, Flowsheet] = {}
    unused = {*args.set, *args.free}
    for number, text in enumerate(args.flowsheets, 1):
        source, own = _parts(text)
        name = own.pop("name", text)
        takes = {key: value for key, value in own.items() if "." not in key}
        plant = arguments.loaded(source, [*args.option, *map("=".join, takes.items())])
        free, fixed = ([t for t in texts if _has(plant, t)] for texts in (args.free, args.set))
        unused -= {*free, *fixed}
        fixed += [f"{key}={value}" for key, value in own.items() if key not in takes]
        plants[f"{name} ({number})" if name in plants else name] = arguments.changed(
            plant, free, fixed
        )
    for text in unused:
        raise InputError(f"No flowsheet has {text.partition('=')[0]:.80}.")
    return plants


def _has(plant: Flowsheet, text: str) -> bool:
    path = text.partition("=")[0].strip()
    return path.partition("[")[0] in plant.variables() or plant.setting(path) is not None
