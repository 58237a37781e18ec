"""Modules that have moved. Each still imports under its old name, and is then the very same module."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# The package that they were in, the one that they are in now, and the modules. All are under `shopfloor`.
MOVES = (
    ("engine", "engine.model", "figures ktns loads plan problem records timetable"),
    ("engine", "engine.checks", "consistency magazine_rule screening validation"),
    ("engine", "engine.explaining", "bound lateness notes printout sheets waits"),
    ("engine", "engine.optimiser", "best budget sweep window"),
    ("engine", "engine.annealing", "population search"),
    ("engine", "engine.decoding", "timing"),
    ("engine", "engine.switching", "tool_matrix"),
    ("engine.kernel", "engine.kernel.magazine", "eviction tool_sets tooling vacancies wear"),
    ("engine.kernel", "engine.kernel.searching", "anneal chance draft mending moves pricing proposals"),
    ("engine.kernel", "engine.switching.kernel", "joints pipes switches"),
    ("", "floor", "magazine_import"),
    ("", "simulation", "plant"),
    ("bookings", "floor", "agenda floor night obstacles pockets"),
    ("bookings", "bookings.routine", "catching_up deviation finishing machine morning pallets progress scans"),
    ("bookings", "bookings.routine", "tool_tasks work"),
    ("bookings", "bookings.disturbances", "breakdowns corrections quality shortages"),
    ("plans", "runs", "asking current presumption pruning pulses queue recovery running shift_start snapshot steps"),
    ("plans", "runs", "trouble"),
    ("terminal", "floor", "early"),
    ("terminal", "terminal.cards", "instructions"),
    ("results", "runs", "targets"),
    ("simulation", "what_if", "api asking background findings interval_chart pages real_cell replicating urls"),
)
NEW_NAMES = {
    ".".join(filter(None, ("shopfloor", old, module))): f"shopfloor.{new}.{module}"
    for old, new, modules in MOVES
    for module in modules.split()
}


class OldNames(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in NEW_NAMES else None

    def exec_module(self, module: ModuleType) -> None:
        # The import system hands out whatever stands under the name afterwards.
        sys.modules[module.__name__] = import_module(NEW_NAMES[module.__name__])


def moved_from(package: str, module: str) -> ModuleType:
    """For a package's `__getattr__`, so that `package.module` answers as it did when the package imported it."""
    if f"{package}.{module}" not in NEW_NAMES:
        raise AttributeError(f"module {package!r} has no attribute {module!r}")
    return import_module(f"{package}.{module}")
