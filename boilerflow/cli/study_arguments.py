"""The arguments that the studies' commands share."""

from __future__ import annotations

import argparse
import re
from dataclasses import replace
from typing import Any

from boilerflow.cli import arguments
from boilerflow.errors import InputError
from boilerflow.report.page import Page

_QUANTITY = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?\s*(.*)")
_WORDS = {"true": True, "false": False}


def add_study(parser: argparse.ArgumentParser, timed: str = "the study") -> None:
    arguments.add_flowsheet(parser)
    parser.add_argument("--time-limit", metavar="T", help=f'for {timed}, as "30 s"')


def add_vary(parser: argparse.ArgumentParser, required: bool = True) -> None:
    text = 'a range, as "furnace.length=1..1.5 m", or choices, as "tubes.diameter=38,44,51 mm"'
    parser.add_argument(
        "--vary", action="append", required=required, metavar="PATH=LOW..HIGH", help=text
    )
    parser.add_argument(
        "--continuous", action="store_true", help="let counts of tubes and rows be fractions"
    )


def add_workers(parser: argparse.ArgumentParser) -> None:
    text = "processes to use; by default all cores, where that pays"
    parser.add_argument("--workers", type=int, metavar="N", help=text)


def add_rows(parser: argparse.ArgumentParser) -> None:
    """For a study of a table's rows."""
    arguments.add_repeated(parser, "--show", "PATH", "a result to keep, beside the chief ones")
    parser.add_argument("--bins", type=int, metavar="N", help="solve like rows once, at their mean")
    add_workers(parser)
    parser.add_argument("--out", metavar="FILE", help="write the tables as .csv, .tsv or .xlsx")
    parser.add_argument("--title", help="of the report")
    parser.add_argument("--text", default="", help="your own words, to open the report")
    arguments.add_output(parser)


def rows_from(args: argparse.Namespace) -> dict[str, Any]:
    from boilerflow.tables import check_table_path

    if args.out:
        check_table_path(args.out)
    return {name: getattr(args, name) for name in ("bins", "workers", "time_limit")}


def headed(page: Page, args: argparse.Namespace) -> Page:
    return replace(page, title=args.title or page.title, text=args.text)


def spans(texts: list[str], flag: str) -> dict[str, Any]:
    """Each PATH=LOW..HIGH as a tuple, and each PATH=A,B,C as a list.

    A unit at the end serves for the numbers before it that have none.
    """
    found: dict[str, Any] = {}
    for path, text in arguments.pairs(texts, f"{flag} PATH=LOW..HIGH"):
        is_range = ".." in text
        parts = [part.strip() for part in text.split(".." if is_range else ",")]
        if not all(parts) or "..." in text or (is_range and len(parts) != 2):
            raise InputError(f"Expected {flag} PATH=LOW..HIGH or PATH=A,B,C; got {text!r:.80}.")
        if path in found:
            raise InputError(f"{path} is given twice in {flag}.")
        unit = last[1] if (last := _QUANTITY.fullmatch(parts[-1])) else ""
        values = [
            f"{part} {unit}".strip()
            if (match := _QUANTITY.fullmatch(part)) and not match[1]
            else _WORDS.get(part.lower(), part)
            for part in parts
        ]
        found[path] = tuple(values) if is_range else values
    return found
