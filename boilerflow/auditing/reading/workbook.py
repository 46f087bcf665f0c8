"""The worksheet of an XLSX that holds the table."""

from __future__ import annotations

import warnings
import zipfile
import zlib
from collections.abc import Sequence
from itertools import islice
from typing import Any, BinaryIO

import pandas as pd

from boilerflow.auditing.reading.header import HEAD_ROWS, MAX_COLUMNS, Header, Layout, find_header
from boilerflow.errors import InputError, require_choice

MAX_UNPACKED = 1 << 30
MAX_CELLS = 50_000_000
_MAX_ROWS = 1_048_576  # of the format itself
_MOST_PACKING, _SMALL = 100, 32 << 20  # readings pack about tenfold
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, SyntaxError)
_NOT_A_WORKBOOK = (LookupError, ValueError, TypeError, AttributeError)

_Head = list[list[Any]]


def read_workbook(
    name: str, file: BinaryIO, layout: Layout
) -> tuple[str, _Head, Header, pd.DataFrame]:
    """A description, the first rows, the header among them, and the rows below it."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            _check_size(name, file)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            return _read(name, book, layout)
    except InputError:
        raise
    except (*_DAMAGE, *_NOT_A_WORKBOOK) as error:
        raise InputError(
            f"{name} cannot be opened as an XLSX workbook ({str(error)[:80]}). Save it again as "
            "XLSX or CSV."
        ) from None


def _check_size(name: str, file: BinaryIO) -> None:
    parts = zipfile.ZipFile(file).infolist()
    unpacked, packed = sum(p.file_size for p in parts), sum(p.compress_size for p in parts)
    if unpacked > min(MAX_UNPACKED, max(_SMALL, _MOST_PACKING * packed)):
        raise InputError(
            f"{name} unpacks to {unpacked / 2**20:,.0f} MiB. The limit is {MAX_UNPACKED >> 20:,} "
            f"MiB, and {_MOST_PACKING} times the file's size. Save the readings as CSV."
        )


def _read(name: str, book: Any, layout: Layout) -> tuple[str, _Head, Header, pd.DataFrame]:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    wanted = [require_choice(f"The worksheet of {name}", w, sheets) for w in layout.worksheets]
    heads, headers = {}, {}
    for title in wanted or sheets:
        sheets[title].reset_dimensions()  # many programs write them wrongly
        rows = islice(sheets[title].iter_rows(values_only=True), HEAD_ROWS)
        heads[title] = [list(row[:MAX_COLUMNS]) for row in rows]
        if header := find_header(heads[title], layout):
            headers[title] = header
    if not headers or not set(wanted) <= set(headers):
        raise InputError(f"{name} has no row of column titles in the first {HEAD_ROWS} rows.")
    first, *others = wanted or [_choose(name, headers, layout)]
    for other in others:
        if headers[other].titles != headers[first].titles:
            raise InputError(f"The worksheets {first!r} and {other!r} have different columns.")
    body = pd.concat([_body(name, sheets[title], headers[title]) for title in (first, *others)])
    form = f"workbook, worksheet {', '.join(map(repr, (first, *others)))}"
    if unread := [title for title in sheets if title not in (first, *others)]:
        form += f" (not {', '.join(map(repr, unread[:12]))})"
    return form, heads[first], headers[first], body


def _choose(name: str, headers: dict[str, Header], layout: Layout) -> str:
    needed = {"start", "stop"} if layout.of_cycles else {"stack_temperature"}
    roles = {t: {title.role for title in layout.titles(h.titles)} for t, h in headers.items()}
    best = max(headers, key=lambda title: (needed <= roles[title], headers[title].score))
    # A page of summary figures or of notes may name a reading too, but fewer of them.
    rivals = [
        title
        for title in headers
        if needed <= roles[title] and headers[title].score > 0.6 * headers[best].score
    ]
    if len(rivals) > 1:
        key = "cycles_worksheet" if layout.of_cycles else "worksheet"
        raise InputError(
            f"{name} is ambiguous: the worksheets {', '.join(map(repr, rivals[:12]))} all hold "
            f'such a table. Put {key} = "{best}" in the boiler sheet, or a list to join several.'
        )
    return best


def _body(name: str, sheet: Any, header: Header) -> pd.DataFrame:
    width = len(header.titles)
    most = min(_MAX_ROWS, MAX_CELLS // width)
    below = {"min_row": header.end + 1, "max_col": width}
    rows = list(islice(sheet.iter_rows(**below, values_only=True), most + 1))
    if len(rows) > most:
        raise InputError(f"{name} is past the limit of {most:,} rows of {width} columns. Use CSV.")
    numbers = range(header.end + 1, header.end + 1 + len(rows))
    body = pd.DataFrame(rows, index=numbers, columns=range(width), dtype=object)
    for position in _in_per_cent(list(islice(sheet.iter_rows(**below), 50))):
        body[position] = body[position].map(_as_shown)
    return body.infer_objects()


def _in_per_cent(rows: Sequence[Sequence[Any]]) -> set[int]:
    """The columns that show 3.5 % where they hold 0.035."""
    return {
        position
        for row in rows
        for position, cell in enumerate(row)
        if isinstance(cell.value, float) and (cell.number_format or "").endswith(("0%", "0 %"))
    }


def _as_shown(value: Any) -> Any:
    # A number above 1 in such a column was typed in per cent, in a cell with another format.
    if isinstance(value, float | int):
        return f"{value if value > 1 else 100 * value:.10f}%"
    return value
