"""The paths under which earlier releases had their modules, so that imports of them still work."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from pkgutil import iter_modules
from types import ModuleType
from typing import Any

_PACKAGE = __name__.partition(".")[0]


def _into(old: str, new: str, names: str) -> dict[str, str]:
    return {f"{old}.{name}": f"{new}.{name}" for name in names.split()}


MOVED = {
    **_into("auditing.reading", "reading", "body cells clock dates grid header measures stamps"),
    **_into("auditing.reading", "reading", "text workbook"),
    **_into("auditing", "reading", "arrays"),
    **_into("auditing.reading", "auditing", "titles"),
    **_into("blocks", "blocks.firing", "burner duct_burner heat_source"),
    **_into("blocks", "blocks.flow", "attemperator pump valve"),
    **_into("blocks", "blocks.surfaces", "air_preheater furnace heat_exchanger tube_bank turn_box"),
    **_into("blocks", "blocks.vessels", "drum drum_shell drum_vents"),
    **_into("solvers", "solvers.compile", "batches engine linear matching problem system tracing"),
    **_into("solvers", "solvers.dynamic", "consistent dae idas integration switching timeline"),
    **_into("solvers", "solvers.optimize", "collocation full_space"),
    **_into("solvers", "solvers.steady", "diagnosis external guess ipopt newton response scan"),
    **_into("solvers", "solvers.steady", "structure"),
    **_into("studies", "model", "expressions terms"),
    **_into("studies", "studies.design", "branching optimization optimum pareto search"),
    **_into("studies", "studies.design", "sensitivity"),
    **_into("studies", "studies.economics", "finance usage"),
    **_into("studies", "studies.fitting", "calibration estimation"),
    **_into("studies", "studies.operation", "checkpoint experiments sweep workers"),
    "blocks.bank_geometry": "blocks.parts.bank_shape",
    "blocks.boundaries": "blocks.flow.feed blocks.flow.gas_source blocks.flow.stack "
    "blocks.flow.steam_outlet",
    "blocks.junctions": "blocks.flow.mixer blocks.flow.splitter",
    "blocks.sketch": "blocks.parts.sketch",
    "blocks.fire_tubes": "blocks.surfaces.fire_tube_pass",
    "blocks.tank": "blocks.vessels.feed_tank",
    "model.collector": "process",
    "solvers.shapes": "solvers.compile.templates",
    "solvers.subsystem": "solvers.compile.partitions",
    "solvers.truth": "solvers.steady.verification",
    "studies.dynamics.fitting": "studies.fitting.in_time",
}
"""Each old module, and the one that it now is, or those among which it is shared."""


def names_from(*modules: str, path: Sequence[str] = ()) -> Callable[[str], Any]:
    """A module's `__getattr__`, for one whose contents have gone to other `modules`."""

    beside = {each.name for each in iter_modules(path)}

    def find(name: str) -> Any:
        # `from package import module` asks the package first, perhaps while `modules` are loading.
        for module in modules if not (name.startswith("__") or name in beside) else ():
            if (found := vars(import_module(f"{_PACKAGE}.{module}")).get(name)) is not None:
                return found
        raise AttributeError(f"{name} is in none of {', '.join(modules)}")

    return find


class _Finder:
    """Stands last among Python's finders, so that it meets only names that no file has."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        loader: Any = self
        return ModuleSpec(name, loader) if package == _PACKAGE and old in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = MOVED[module.__name__.partition(".")[2]].split()
        if len(new) == 1:
            sys.modules[module.__name__] = import_module(f"{_PACKAGE}.{new[0]}")
        else:
            vars(module)["__getattr__"] = names_from(*new)


def keep_old_paths() -> None:
    sys.meta_path.append(_Finder())
