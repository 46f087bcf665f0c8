"""The arguments that several commands share."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from boilerflow.errors import InputError

if TYPE_CHECKING:
    from boilerflow.model.flowsheet import Flowsheet

_WRITTEN = ("out", "csv", "export", "report", "checkpoint")


def add_flowsheet(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("flowsheet", help="a shipped name, or a .py file with build()")
    add_changes(parser)


def add_changes(parser: argparse.ArgumentParser) -> None:
    add_repeated(parser, "--set", "PATH=VALUE", 'fix a variable, as "furnace.length=1.5 m"')
    add_repeated(parser, "--free", "PATH[=NEAR]", "let the equations determine a variable")
    add_repeated(parser, "--option", "NAME=VALUE", "pass an option to build()")
    text = 'price the plant, as "hours=6000" or "fuel_price=0.04 /kWh"; adds cost.annual and more'
    add_repeated(parser, "--cost", "NAME=VALUE", text)


def add_output(parser: argparse.ArgumentParser, with_report: bool = True) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, in SI, and nothing else")
    if with_report:
        parser.add_argument("--report", metavar="FILE.html", help="also write a report, with plots")
    parser.add_argument(
        "--units", choices=("si", "us"), default="si", type=str.lower, help="of what is shown"
    )


def add_repeated(parser: argparse.ArgumentParser, flag: str, metavar: str, text: str) -> None:
    parser.add_argument(flag, action="append", default=[], metavar=metavar, help=text)


def flowsheet_from(args: argparse.Namespace) -> Flowsheet:
    """The flowsheet that the arguments name, with their options, costs, freeings and fixings.

    It is kept as `args.plant`, for the report.
    """
    pairs(args.set, "--set PATH=VALUE")  # before the flowsheet, which takes time to build
    flowsheet = loaded(args.flowsheet, args.option)
    if prices := dict(pairs(args.cost, "--cost NAME=VALUE")):
        from boilerflow.studies.economics.costs import Economics

        flowsheet.add(Economics(**prices))
    flowsheet = args.plant = changed(flowsheet, args.free, args.set)
    return flowsheet


def loaded(source: str, options: list[str]) -> Flowsheet:
    from boilerflow.catalogue import load

    return load(source, **{k: _literal(text) for k, text in pairs(options, "--option NAME=VALUE")})


def changed(flowsheet: Flowsheet, freed: list[str], fixed: list[str]) -> Flowsheet:
    """With each PATH[=NEAR] freed and each PATH=VALUE fixed. Another fuel keeps the duty."""
    values = dict(pairs(fixed, "--set PATH=VALUE"))
    fuels = {p: values.pop(p) for p in list(values) if p.endswith(".fuel") and flowsheet.setting(p)}
    for path, _, near in (text.partition("=") for text in freed):
        flowsheet.free(path, near or None)
    for path, value in values.items():
        flowsheet.fix(path, value)
    if fuels:
        from boilerflow.studies.operation.duty import at_same_duty

        burners = {path.removesuffix(".fuel"): fuel for path, fuel in fuels.items()}
        flowsheet, notes = at_same_duty(flowsheet, list(burners), values)
        for name, fuel in burners.items():
            flowsheet[name].fuel = fuel
        for note in notes:
            print(f"boilerflow: {note}", file=sys.stderr)
    return flowsheet


def named_inputs(args: argparse.Namespace) -> Iterator[str]:
    """All that may name a file for the command to read: each argument, and the VALUE in it."""
    for name, given in vars(args).items():
        texts = given if isinstance(given, list) else [given]
        for text in texts if name not in _WRITTEN else ():
            if isinstance(text, str):
                yield from (text, text.partition("=")[2].strip())


def pairs(texts: list[str], form: str) -> list[tuple[str, str]]:
    """Split each NAME=VALUE."""
    found = []
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"Expected {form}; got {text!r:.80}. Quote a value that has a space.")
        found.append((name, value))
    return found


def _literal(text: str) -> Any:
    words = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return words.get(text.lower(), text)
