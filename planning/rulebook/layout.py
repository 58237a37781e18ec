"""Where tools and loads are said to be: whether that can be so, and what else fits between the blocked pockets."""

from collections import Counter
from collections.abc import Collection, Iterable

from planning.rulebook.model.loads import open_loads
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.problem import LoadState, Problem, ProblemError, Tool
from planning.rulebook.model.units import unit_faces


def check_layout(machine: Machine) -> None:
    tools = machine.tools
    holders: dict[int, str] = {}
    for name, copies in (machine.pockets or {}).items():
        if len(copies) != tools[name].copies:
            raise ProblemError(f"Tool {name} has {tools[name].copies} copies, but {len(copies)} pockets.")
        for pocket in copies:
            if fault := machine.rack.fault(tools[name].slots, pocket):
                raise ProblemError(f"pockets: tool {name} in pocket {pocket} would {fault}.")
            for covered in machine.rack.covered(tools[name].slots, pocket):
                if covered in holders:
                    raise ProblemError(f"pockets: tools {holders[covered]} and {name} both cover pocket {covered}.")
                holders[covered] = name


def check_units(problem: Problem) -> None:
    held = [
        (operation.fixture, load.unit)
        for order in problem.orders
        for operation in (order.operations if order.loads else ())
        for load in open_loads(order)
        if load.operation == operation.id and load.unit is not None and load.state is not LoadState.WAITING
    ]
    out = [(fixture, unit) for fixture, units in problem.units_out.items() for unit in units]
    set_up = [(entry.fixture, entry.unit) for entry in problem.set_up]
    for name, units in (("The loads", held), ("units_out", out), ("set_up", set_up)):
        for (fixture, unit), times in Counter(units).items():
            if not 1 <= unit <= problem.fixtures.get(fixture, 0):
                raise ProblemError(f"{name}: there is no unit {unit} of fixture {fixture}.")
            if times > 1:
                raise ProblemError(f"{name}: unit {unit} of fixture {fixture} is named more than once.")
    for fixture, named in problem.units_out.items():
        if len(named) > problem.fixtures_out.get(fixture, 0):
            raise ProblemError(f"units_out names more units of fixture {fixture} than fixtures_out counts.")
    _check_faces(problem)


def _check_faces(problem: Problem) -> None:
    for fixture, numbers in problem.pallets.items():
        if len(numbers) != problem.fixtures.get(fixture):
            raise ProblemError(f"pallets.{fixture} must give one number for each fixture {fixture} that the cell has.")
    for fixture, names in problem.faces.items():
        if len(names) != len(problem.pallets.get(fixture, ())):
            raise ProblemError(f"faces.{fixture} must give one name for each number in pallets.{fixture}.")
    for (pallet, face), times in Counter(unit_faces(problem).values()).items():
        if times > 1:
            raise ProblemError(f"faces: pallet {pallet} has more than one face {face}.")


class Stretches:
    """The runs of pockets between the blocked ones. A permanent tool keeps to its run, which is its home."""

    def __init__(self, machine: Machine, wanted: Collection[str]) -> None:
        runs = machine.rack.stretches()
        self.of_pocket = {pocket: number for number, run in enumerate(runs) for pocket in run}
        self.free = [len(run) for run in runs]
        self.homes: dict[str, list[int]] = {}
        permanent = [tool for tool in machine.tools.values() if tool.permanent]
        for tool in permanent:
            if pockets := (machine.pockets or {}).get(tool.id):
                self.homes[tool.id] = [self.of_pocket[pocket] for pocket in pockets]
                for home in self.homes[tool.id]:
                    self.free[home] -= tool.slots
        entering = [tool for tool in permanent if tool.id in wanted and tool.id not in self.homes]
        self.homes |= _first_fit(entering, self.free)

    def hold(self, tools: Iterable[Tool]) -> bool:
        loose = [tool for tool in tools if tool.id not in self.homes]
        return len(_first_fit(loose, self.free.copy())) == len(loose)


def _first_fit(tools: Iterable[Tool], free: list[int]) -> dict[str, list[int]]:
    """The run for each copy, the widest first, as the decoder packs them where nothing else helps."""
    found: dict[str, list[int]] = {}
    for tool in sorted(tools, key=lambda tool: -tool.slots):
        runs = []
        for _ in range(tool.copies):
            run = next((run for run, slots in enumerate(free) if slots >= tool.slots), None)
            if run is None:
                return found
            free[run] -= tool.slots
            runs.append(run)
        found[tool.id] = runs
    return found
