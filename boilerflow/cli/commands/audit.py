"""Audit a working boiler from its operator's log.

  boilerflow audit readings.csv --boiler boiler.toml --cycles burner.csv --export audit.xlsx

Several boilers are audited together from one log that names them, or from a log for each.

With no log, six readings give an estimate, from the sheet or from --set:

  boilerflow audit --set "stack_temperature=175 degC" --set "steam_pressure=5 barg" \\
      --set "feed_temperature=70 degC" --set "steam_flow=280 kg/h" \\
      --set "fuel_flow=20 kg/h" --set "rated_steam_flow=440 kg/h"
"""

from __future__ import annotations

import argparse
import tomllib
from typing import TYPE_CHECKING, Any

from boilerflow.cli import arguments
from boilerflow.errors import InputError
from boilerflow.report.page import Page
from boilerflow.tables import check_table_path

if TYPE_CHECKING:
    from boilerflow.auditing.result import Audit


def configure(parser: argparse.ArgumentParser) -> None:
    text = "the readings: CSV, a workbook or Parquet; or such a file for each boiler"
    parser.add_argument("log", nargs="*", metavar="LOG", help=text)
    arguments.add_repeated(parser, "--boiler", "SHEET.toml", "the facts of the boiler, or of each")
    arguments.add_repeated(parser, "--cycles", "FILE", "the burner's starts and stops")
    arguments.add_repeated(parser, "--set", "KEY=VALUE", 'a key of the sheet, as "fuel.name=lpg"')
    parser.add_argument(
        "--export", metavar="FILE", help="write the rows to a .csv, or all tables to an .xlsx"
    )
    arguments.add_output(parser)


def run(args: argparse.Namespace) -> Audit:
    if args.log and not (args.boiler or args.set):
        raise InputError("A log needs the facts of its boiler: add --boiler SHEET.toml.")
    if args.export:
        check_table_path(args.export)
    facts = {key: _value(text) for key, text in arguments.pairs(args.set, "--set KEY=VALUE")}
    for key in {"log", "boiler", "cycles"} & set(facts):
        raise InputError(f"--set takes the keys of a boiler sheet, and {key} is not one.")

    from boilerflow.auditing.audit import audit

    log, sheet, cycles = (
        each if each[1:] else next(iter(each), None)
        for each in (args.log, args.boiler, args.cycles)
    )
    found = audit(log, sheet, cycles, **facts)
    if args.export:
        found.export(args.export, args.units)
    return found


def page(answer: Audit, args: argparse.Namespace) -> Page:
    from boilerflow.report.audit import audit_page

    return audit_page(answer, args.units)


def _value(text: str) -> Any:
    """As the sheet would read it, but text needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
