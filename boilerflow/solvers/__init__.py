"""Compiling, starting, solving and checking systems of equations."""

import sys
from importlib import import_module

from boilerflow.imports import importing_libraries


def _import_scipy_alone() -> None:
    """Pyomo hooks the import of SciPy to load scipy.stats too, which takes longer than a solve.

    Pyomo still loads it for itself when it first needs it.
    """
    import_module("pyomo.common.dependencies")
    finders = sys.meta_path[:]
    sys.meta_path[:] = [f for f in finders if not type(f).__module__.startswith("pyomo.")]
    try:
        import_module("scipy")
    finally:
        sys.meta_path[:] = finders


with importing_libraries():
    _import_scipy_alone()
    import_module("scipy.sparse.csgraph")
