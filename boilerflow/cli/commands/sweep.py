"""Solve a flowsheet over a grid, a Latin hypercube or a central composite design.

A point that fails is a row with its reason. With --checkpoint, the same command resumes.

  boilerflow sweep two_pass_firetube --vary "burner.excess_air=9..29 %" \\
      --vary tubes.count=18,23,28 --show efficiency --show stack.T --out sweep.xlsx
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from boilerflow.cli import arguments, keeping, study_arguments
from boilerflow.errors import InputError, NoSolutionError
from boilerflow.report.page import Page

if TYPE_CHECKING:
    from boilerflow.studies.operation.sweep import Sweep


def configure(parser: argparse.ArgumentParser) -> None:
    study_arguments.add_study(parser, timed="each point")
    study_arguments.add_vary(parser)
    arguments.add_repeated(parser, "--show", "PATH", "a result to keep; the chief ones by default")
    parser.add_argument("--design", default="grid", help="grid, latin or composite")
    parser.add_argument(
        "--points", type=int, metavar="N", help="levels of a grid, or points of a hypercube"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of a hypercube")
    study_arguments.add_workers(parser)
    parser.add_argument("--checkpoint", metavar="FILE", help="keep each point here, to resume")
    parser.add_argument("--out", metavar="FILE", help="write the tables as .csv, .tsv or .xlsx")
    arguments.add_output(parser)


def run(args: argparse.Namespace) -> Sweep:
    from boilerflow.studies.operation.sweep import sweep
    from boilerflow.tables import check_table_path

    if args.out:
        check_table_path(args.out)
        if args.checkpoint and Path(args.out).resolve() == Path(args.checkpoint).resolve():
            raise InputError("--out would overwrite the --checkpoint. Choose another name.")
    names = ("design", "points", "seed", "workers", "checkpoint", "time_limit")
    vary, options = study_arguments.spans(args.vary, "--vary"), {n: getattr(args, n) for n in names}
    flowsheet = arguments.flowsheet_from(args)
    answer = sweep(flowsheet, vary, args.show, whole_numbers=not args.continuous, **options)
    if all(answer.reasons):
        raise NoSolutionError(answer.warnings[0])
    keeping.save(answer, args.out, args.units)
    return answer


def page(answer: Sweep, args: argparse.Namespace) -> Page:
    from boilerflow.report.studies import sweep_page

    return sweep_page(answer, args.units)
