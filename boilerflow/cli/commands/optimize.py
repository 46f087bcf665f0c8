"""Find the best design, or the front of two objectives.

An objective is a path or arithmetic on paths. Counts of tubes and rows come back whole.

  boilerflow optimize two_pass_firetube --maximize efficiency \\
      --vary "furnace.length=1..1.5 m" --vary tubes.count=18..28 --subject-to "stack.T>=700 degC"

  boilerflow optimize otsg --maximize heat_recovered --minimize bank.tube_length \\
      --vary bank.rows=10..40 --points 8

With --cases, the objective is the mean by hours, and a constraint holds in every case, unless it
names one, as "fired: steam.flow>=9 t/h".
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from boilerflow.cli import arguments, study_arguments
from boilerflow.errors import InputError
from boilerflow.report.page import Page

if TYPE_CHECKING:
    from boilerflow.studies.design.optimum import Optimum
    from boilerflow.studies.design.pareto import Front


def configure(parser: argparse.ArgumentParser) -> None:
    study_arguments.add_study(parser)
    arguments.add_repeated(parser, "--maximize", "PATH", "make this as high as it can be")
    arguments.add_repeated(parser, "--minimize", "PATH", "make this as low as it can be")
    study_arguments.add_vary(parser, required=False)
    parser.add_argument("--cases", metavar="TABLE", help="duties that one design must all serve")
    arguments.add_repeated(parser, "--vary-each", "PATH=LOW..HIGH", "chosen anew in each case")
    arguments.add_repeated(parser, "--subject-to", "PATH>=VALUE", "a constraint, in quotes")
    parser.add_argument("--points", type=int, metavar="N", help="on a front; 11 unless given")
    study_arguments.add_workers(parser)
    parser.add_argument("--starts", type=int, default=1, metavar="N", help="look for other optima")
    parser.add_argument(
        "--solver", default="auto", help="auto, ipopt, idaes, or a program with the AMPL protocol"
    )
    arguments.add_repeated(parser, "--show", "PATH", "show this value too")
    parser.add_argument("--out", metavar="FILE", help="write a front as .csv, .tsv or .xlsx")
    arguments.add_output(parser)


def run(args: argparse.Namespace) -> Optimum | Front:
    from boilerflow.model.expressions import formula
    from boilerflow.studies.design.optimization import optimize
    from boilerflow.studies.design.pareto import pareto
    from boilerflow.tables import check_table_path, write_table

    objectives = len(args.maximize) + len(args.minimize)
    if objectives not in (1, 2):
        raise InputError("Give one objective with --maximize or --minimize, or two for a front.")
    if objectives == 1 and (args.points is not None or args.out or args.workers is not None):
        raise InputError("--workers, --points and --out are for a front: give a second objective.")
    if not (args.vary or args.vary_each):
        raise InputError('Give what to vary, as --vary "furnace.length=1..1.5 m".')
    if args.out:
        check_table_path(args.out)
    vary, flowsheet = (
        study_arguments.spans(args.vary or [], "--vary"),
        arguments.flowsheet_from(args),
    )
    for path in args.show:
        flowsheet.find(path)
        if objectives == 2:
            formula(flowsheet, path)  # a column cannot hold a whole profile
    names = ("maximize", "minimize", "subject_to", "starts", "solver", "time_limit", "cases")
    problem = {name: getattr(args, name) for name in names}
    problem["vary_each"] = study_arguments.spans(args.vary_each, "--vary-each")
    problem |= {"vary": vary, "whole_numbers": not args.continuous}
    if objectives == 1:
        return optimize(flowsheet, **problem)
    problem |= {} if args.points is None else {"points": args.points}
    front = pareto(flowsheet, **problem, workers=args.workers)
    if args.out:
        write_table(args.out, front.table(*args.show, units=args.units))
    return front


def page(answer: Optimum | Front, args: argparse.Namespace) -> Page:
    from boilerflow.report.studies import front_page, optimum_page
    from boilerflow.studies.design.pareto import Front

    if isinstance(answer, Front):
        return front_page(answer, args.units, args.show)
    return optimum_page(answer, args.units, args.show)
