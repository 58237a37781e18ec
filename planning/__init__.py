"""The planner's level. Importing it lets every module of the project that has moved be imported by its old name."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

MOVED = dict(line.split() for line in Path(__file__).with_name("moved.txt").read_text().splitlines() if line[0] != "#")
SCATTERED = {old.rsplit(".", depth)[0] for old in MOVED for depth in range(1, old.count(".") + 1)}
# A program may still find this code by its setting. The project itself no longer looks there.
FORMER_SETTINGS = {
    "MACHINE_STOPS": "planning.capacity.periods.machine_stops",
    "MAGAZINE_IMPORT": "shopfloor.floor.magazine_import",
    "POCKET_CHECK": "planning.masterdata.edits.check_pockets",
}


def new_name(name: str) -> str:
    package, _, module = name.rpartition(".")
    return MOVED.get(name) or (f"{new_name(package)}.{module}" if package else name)


def moved_from(package: str, module: str) -> ModuleType:
    """For a package's `__getattr__`, so that `package.module` answers as it did when the package imported it."""
    if f"{package}.{module}" not in MOVED:
        raise AttributeError(f"module {package!r} has no attribute {module!r}")
    return import_module(f"{package}.{module}")


class OldNames(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if new_name(name) != name else None

    def exec_module(self, module: ModuleType) -> None:
        today = import_module(new_name(module.__name__))
        if module.__name__ in SCATTERED:
            # Python sets a module's name on its package, where an old name could hide a new one.
            vars(module)["__getattr__"] = partial(getattr, today)
        else:
            sys.modules[module.__name__] = today  # The import system hands out whatever stands under the name.


sys.meta_path.insert(0, OldNames())
