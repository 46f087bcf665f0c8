"""Parsing the command line, presenting the answer, and the exit codes."""

from __future__ import annotations

import argparse
import json
import os
import pkgutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stdout, suppress
from importlib import import_module
from typing import Any

from boilerflow import catalogue
from boilerflow.cli import arguments, commands, keeping
from boilerflow.errors import InputError, NoSolutionError
from boilerflow.files import sparing
from boilerflow.version import __version__

BAD_INPUT, NO_SOLUTION, INTERRUPTED = 2, 3, 130
_UNLESS_OFFERED = {"json": False, "report": None, "units": "si", "plant": None}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit code."""
    argv = sys.argv[1:] if argv is None else argv
    args = _parser(argv[:1]).parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        with sparing(arguments.named_inputs(args)):
            _present(_answer(args), args)
    except InputError as error:
        return _fail(args, "bad_input", error, BAD_INPUT)
    except NoSolutionError as error:
        return _fail(args, "no_solution", error, NO_SOLUTION)
    except KeyboardInterrupt as interrupt:
        return _fail(args, "interrupted", interrupt, INTERRUPTED, "interrupted.")
    except MemoryError as error:
        reason = "The memory ran out. Use fewer cells, points or rows."
        return _fail(args, "no_solution", error, NO_SOLUTION, reason)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        _drop_output()
    return 0


def _parser(asked: Sequence[str] = ()) -> argparse.ArgumentParser:
    """With only the command that is `asked` for, if there is such a one, so as to load no other."""
    parser = argparse.ArgumentParser(
        prog="boilerflow",
        description="Model steam generators from their geometry and fuel.",
        epilog="Exit codes: 0 done, 2 bad input, 3 no solution.",
    )
    parser.add_argument("--version", action="version", version=f"boilerflow {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [found.name for found in pkgutil.iter_modules(commands.__path__)]
    for name in [name for name in names if name in asked] or names:
        module = import_module(f"{commands.__name__}.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = choices.add_parser(
            name,
            help=summary,
            description=module.__doc__,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        command.set_defaults(run=module.run, page=module.page, **_UNLESS_OFFERED)
        module.configure(command)
    return parser


def _answer(args: argparse.Namespace) -> Any:
    """Run the command. What a user's file prints is kept off standard output."""
    if args.report is not None:
        from boilerflow.report.document import check_report_path

        check_report_path(args.report)
    flowsheet = getattr(args, "flowsheet", None)
    blame = catalogue.blaming(catalogue.locate(flowsheet)) if flowsheet else nullcontext()
    with blame, redirect_stdout(sys.stderr):
        return args.run(args)


def _present(answer: Any, args: argparse.Namespace) -> None:
    """The report comes first, so that a closed pipe does not lose it."""
    if args.report is not None:
        from boilerflow.report.document import write_page

        try:
            write_page(args.page(answer, args), answer, args.report, args.units, args.plant)
        except InputError:
            if not args.json:  # a full disk need not lose the answer too
                _print(answer, args)
            raise
    _print(answer, args)
    if args.report is not None:
        print(f"The report is in {args.report}.", file=sys.stderr)


def _print(answer: Any, args: argparse.Namespace) -> None:
    with _printing():
        if args.json and hasattr(answer, "write_json"):  # too long to hold at once
            answer.write_json(sys.stdout)
        elif args.json:
            print(json.dumps(answer.to_dict(), allow_nan=False))
        else:
            from boilerflow.report.terminal import print_page

            print_page(args.page(answer, args), args.units)


@contextmanager
def _printing() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        _drop_output()
        raise InputError(f"Cannot write the output: {error.strerror or error}.") from None


def _drop_output() -> None:
    """Or Python would try to write it again as it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(
    args: argparse.Namespace, status: str, error: BaseException, code: int, reason: str = ""
) -> int:
    """One line says why. Finished rows that no file could take are printed, or go in the JSON."""
    where, so_far = keeping.kept(error, args)
    message = (reason or str(error)) + where
    print(f"boilerflow: {message}", file=sys.stderr)
    with suppress(InputError, BrokenPipeError), _printing():
        if args.json:
            answer = {"format": 1, "status": status, "warnings": [], "message": message}
            print(json.dumps(answer | ({} if so_far is None else {"so_far": so_far.to_dict()})))
        elif so_far is not None:
            _print(so_far, args)
    return code
