"""The file that lets an interrupted sweep resume: a line of JSON for each point done."""

from __future__ import annotations

import hashlib
import json
import math
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from boilerflow.errors import InputError
from boilerflow.files import FilePath, replacing, write_text
from boilerflow.model.declarations import Option
from boilerflow.model.values import Vector
from boilerflow.studies.operation.workers import Job, Row

FORMAT = 2
"""The key of format 1 hung on how its release numbered the variables, so it cannot be checked."""
_LONGEST_LINE = 1 << 24
_SPOT_CHECKS = 6  # rows that are solved again, evenly spread, before the rest are trusted
_AGREEMENT = 1e-6
_CORRECTED = 0.3  # within which a row may be this sweep's, from before a correction of the physics
_ADVICE = "Name another file, or delete that one to start anew."


def fingerprint(job: Job, inputs: Vector) -> str:
    """Text that changes with the sweep, and with all that the user has said of the plant."""
    response = job.follower(0)
    assembly, held = response.engine.assembly, response.fixed.copy()
    held[response.indices] = False
    said = {
        variable.path: response.base[start : start + len(variable.data)].tolist()
        for variable, start in zip(assembly.variables, assembly.starts, strict=True)
        if variable.touched and held[start : start + len(variable.data)].any()
    }
    plant = [
        (block.name, type(block).__name__, [port.peer.path for port in block.outlets()])
        for block in assembly.blocks
    ]
    settings = [
        (block.name, key, getattr(block, key))
        for block in assembly.blocks
        for key, item in sorted(block.declarations().items())
        if isinstance(item, Option) and getattr(block, key) != item.default
    ]
    words = repr(
        (sorted(plant), settings, sorted(said.items()), job.paths, job.settings, job.outputs)
    )
    text = re.sub(r" at 0x\w+", "", words).encode(errors="replace")
    return hashlib.sha256(text + inputs.tobytes()).hexdigest()


class Checkpoint(NamedTuple):
    """The `rows` that an earlier run left, a function to `add` one, and what the user must know."""

    rows: list[Row]
    add: Callable[[Row], None]
    notes: list[str]


@contextmanager
def resuming(
    path: FilePath, key: str, points: int, outputs: int, solve: Callable[[int], Row]
) -> Iterator[Checkpoint]:
    """The key cannot see a changed equation, so some rows must also come the same from `solve`."""
    header, notes = json.dumps({"format": FORMAT, "sweep": key}) + "\n", []
    with _file_errors(path):
        if Path(path).exists() and not Path(path).is_file():
            raise InputError(f"Cannot keep a checkpoint in {path}: it is not an ordinary file.")
        if not Path(path).exists() or not Path(path).stat().st_size:
            write_text(path, header)
        with Path(path).open("rb") as file:
            found = _header(path, file)
            rows, is_whole = _rows(file, points, outputs)
    refusal = InputError(f"{path} is of another sweep, or the flowsheet has changed. {_ADVICE}")
    if rows is None or (found["format"] == FORMAT and found["sweep"] != key):
        raise refusal
    pairs = [(row, solve(row.number)) for row in _sample(rows)]
    if not all(same := [_agrees(*pair, _AGREEMENT) for pair in pairs]):
        is_near = all(_agrees(*pair, _CORRECTED) for pair in pairs)
        if found["format"] == FORMAT or any(same) or not is_near:
            raise refusal
        notes.append(_start_anew(path, header))
        rows, is_whole = [], True
    with _file_errors(path):
        appending = Path(path).open("ab", buffering=0)  # noqa: SIM115

    def write(line: bytes) -> None:
        with _file_errors(path):
            while line:
                line = line[appending.write(line) :]

    with appending:
        write(b"" if is_whole else b"\n")
        yield Checkpoint(rows, lambda row: write(json.dumps(row).encode() + b"\n"), notes)


def _header(path: FilePath, file: BinaryIO) -> dict[str, Any]:
    header = _parsed(file.readline(_LONGEST_LINE))
    if not isinstance(header, dict) or "sweep" not in header:
        raise InputError(f"{path} is no checkpoint. {_ADVICE}")
    if header.get("format") not in (1, FORMAT):
        raise InputError(
            f"{path} has format {header.get('format')}. Upgrade boilerflow to read it."
        )
    return header


def _start_anew(path: FilePath, header: str) -> str:
    """Rows from before a correction of the physics must not stand beside new ones."""
    names = (Path(f"{path}.earlier{number or ''}") for number in count())
    with replacing(backup := next(name for name in names if not name.exists())) as scratch:
        shutil.copyfile(path, scratch)
    write_text(path, header)
    return (
        f"{path} was of an earlier release, whose results differ, so every point was solved again. "
        f"Its rows are kept in {backup}."
    )


def _sample(rows: list[Row]) -> list[Row]:
    """Of those that were solved, if any were: that a point fails says little of the plant."""
    rows = sorted([row for row in rows if not row.reason] or rows)
    return [
        rows[i]
        for i in np.unique(np.linspace(0, len(rows) - 1, _SPOT_CHECKS * bool(rows), dtype=int))
    ]


def _agrees(kept: Row, now: Row, within: float) -> bool:
    if kept.reason or now.reason:
        return bool(kept.reason and now.reason)
    return bool(np.allclose(kept.outputs, now.outputs, within, 1e-9))


def _rows(file: BinaryIO, points: int, outputs: int) -> tuple[list[Row] | None, bool]:
    """The rows, or None if they are of a sweep of another size; and whether the last is whole.

    A line that was cut short or damaged is passed over, and its point solved again.
    """
    rows, line = [], b"\n"
    for line in iter(lambda: file.readline(_LONGEST_LINE), b""):
        match _parsed(line):
            case [int(number), list(values), str(reason), list(warnings)] if all(
                type(value) is float and math.isfinite(value) for value in values
            ):
                if not 0 <= number < points or len(values) != (0 if reason else outputs):
                    return None, True
                rows.append(Row(number, values, reason, [str(each) for each in warnings]))
    return rows, line.endswith(b"\n")


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


@contextmanager
def _file_errors(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot keep a checkpoint in {path}: {error.strerror or error}."
        ) from None
