"""Follow fouling or other slow inputs along a log, and find cleanings and faulty sensors.

LOG has a column of times, and one for each path, under headings such as "burner.fuel_flow [kg/h]"
and "stack.T [degC]". What the flowsheet fixes sets the conditions, and the rest is fitted to.

  boilerflow monitor three_pass_firetube year.csv --fit pass2.fouling_gas \\
      --fuel-price "0.04 /kWh" --cleaning-cost 1500 --report year.html
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from boilerflow.cli import arguments, study_arguments
from boilerflow.cli.commands.calibrate import add_fit, fit_from
from boilerflow.report.page import Page

if TYPE_CHECKING:
    from boilerflow.studies.monitoring.result import Monitoring


def configure(parser: argparse.ArgumentParser) -> None:
    study_arguments.add_study(parser)
    parser.add_argument("log", help="the plant's readings, over weeks or months")
    add_fit(parser)
    arguments.add_repeated(parser, "--sigma", "PATH=VALUE", "how far a sound sensor may be off")
    arguments.add_repeated(parser, "--column", "PATH=TITLE", "a column whose title is no path")
    parser.add_argument("--time", metavar="COLUMN", help="the times, if under an unusual title")
    parser.add_argument("--window", metavar="T", help='that each value stands for, as "1 day"')
    parser.add_argument("--fuel-price", metavar="PRICE", help='as "0.04 /kWh" or "0.6 /kg"')
    parser.add_argument("--cleaning-cost", metavar="MONEY", help="of one cleaning")
    parser.add_argument("--out", metavar="FILE", help="write the series as .csv, .tsv or .xlsx")
    arguments.add_output(parser)


def run(args: argparse.Namespace) -> Monitoring:
    from boilerflow.studies.monitoring.monitor import monitor
    from boilerflow.tables import check_table_path, write_table

    if args.out:
        check_table_path(args.out)
    names = ("time", "window", "fuel_price", "cleaning_cost", "time_limit")
    answer = monitor(
        arguments.flowsheet_from(args),
        fit_from(args),
        args.log,
        sigma=dict(arguments.pairs(args.sigma, "--sigma PATH=VALUE")),
        columns=dict(arguments.pairs(args.column, "--column PATH=TITLE")),
        **{name: getattr(args, name) for name in names},
    )
    if args.out:
        write_table(args.out, answer.table(args.units))
    return answer


def page(answer: Monitoring, args: argparse.Namespace) -> Page:
    from boilerflow.report.monitoring import monitoring_page

    return monitoring_page(answer, args.units)
