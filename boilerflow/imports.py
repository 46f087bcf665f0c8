"""Loading NumPy, SciPy and Pyomo without the parts that they pull in and that no plant needs."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from boilerflow.process import paused_collector

# Only packages whose modules nobody imports by name: such an import would run one of them twice.
_SELDOM_USED = ("numpy.f2py", "numpy.testing")


@contextmanager
def importing_libraries() -> Iterator[None]:
    """What is imported in here gets those parts as modules that load on first use."""
    sys.meta_path.insert(0, finder := _Finder())
    try:
        with paused_collector():
            yield
    finally:
        sys.meta_path.remove(finder)


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _SELDOM_USED else None
        if spec is not None:
            spec.loader = _Postponed(spec.loader)  # type: ignore[assignment]
        return spec


class _Postponed:
    """Python's own `LazyLoader` loads at the next `import` of the module, which is too soon."""

    def __init__(self, loader: Any) -> None:
        self._loader, self._lock = loader, threading.RLock()

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        names = vars(module)
        names["__spec__"].loader = names["__loader__"] = self._loader
        waiting = [names.pop("__path__")]  # so that importing a part of it loads it too

        def loaded() -> dict[str, Any]:
            with self._lock:
                if waiting:
                    names["__path__"] = waiting.pop()
                    self._loader.exec_module(module)
            return names

        def first_use(name: str) -> Any:
            if name in loaded():
                return names[name]
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        names.update(__getattr__=first_use, __dir__=lambda: list(loaded()))
