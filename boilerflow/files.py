"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import shutil
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from boilerflow.errors import InputError

FilePath = str | os.PathLike[str]
_spared: ContextVar[tuple[str, ...]] = ContextVar("files that are being read", default=())


@contextmanager
def sparing(names: Iterable[str]) -> Iterator[None]:
    """Refuse to write any of these that are files, by whatever name or link."""
    token = _spared.set((*_spared.get(), *filter(os.path.isfile, names)))
    try:
        yield
    finally:
        _spared.reset(token)


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` only if the body succeeds."""
    with _refusing(path):
        target = _target(path)
        scratch = _scratch_for(target)
        try:
            yield scratch
            with scratch.open("r+b") as written:  # a full disk may show only now
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            with suppress(OSError):
                scratch.unlink()


def write_text(path: FilePath, text: str) -> None:
    """Write UTF-8 text, leaving any earlier file untouched on failure."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def check_writable(path: FilePath) -> None:
    """Refuse a path that could not be written, so that no long job ends that way."""
    with _refusing(path):
        scratch = _scratch_for(_target(path))
        scratch.touch()
        scratch.unlink()


def _target(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"Expected the name of a file; got {path!r:.60}.")
    try:
        target = Path(path).resolve()
    except RuntimeError:
        raise InputError(f"Cannot write {path}: its links run in a loop.") from None
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {Path(path).parent}.")
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {path}: it is not an ordinary file.")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"Cannot write {path}: it is not a file that may be changed.")
    if target.exists() and any(map(target.samefile, _spared.get())):
        raise InputError(f"Writing {path} would overwrite an input. Choose another name.")
    return target


def _scratch_for(target: Path) -> Path:
    writer = f"{os.getpid()}.{threading.get_native_id()}"
    return target.parent / f".{target.stem[:40]}.{writer}.part{target.suffix[:10]}"


@contextmanager
def _refusing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
