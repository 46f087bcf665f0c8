"""What belongs to the whole process: settings, the garbage collector, and Ctrl-C."""

from __future__ import annotations

import gc
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_borrowing = threading.RLock()
_held_back: list[tuple[int, FrameType | None]] = []


def on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def borrowed_settings() -> Iterator[None]:
    """Held round whatever changes a setting of the process and then puts it back.

    Matplotlib's style, the filters of warnings and `sys.path` are so. Two threads that overlapped
    would each put back what the other had set.
    """
    with _borrowing:
        yield


@contextmanager
def paused_collector() -> Iterator[None]:
    """While modules or equations are made it would walk them over and over, and free nothing.

    Only the main thread pauses it. Threads that took turns would never let it run.
    """
    if not (on_main_thread() and gc.isenabled()):
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Keep Ctrl-C until the end of this block, or until `check_interrupt` within it.

    CasADi loses an exception that is raised at the wrong moment, or turns it into another.
    """
    if not on_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *arrived: _held_back.append(arrived))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if _held_back:
            _held_back.clear()
            raise KeyboardInterrupt from None


def check_interrupt() -> None:
    if _held_back and on_main_thread():
        raise KeyboardInterrupt


def _unlock_child() -> None:
    """The thread that held the lock at a fork is not in the child to let go of it."""
    global _borrowing
    _borrowing = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_unlock_child)
