"""Whether the remedy for a short night gains what it promises: python -m benchmarks.night_limits

Each cell is planned, the remedy for each limit that is named is applied, and the cell is planned again.
"""

from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path
from random import Random
from time import perf_counter
from zoneinfo import ZoneInfo

from benchmarks.own_site import own_site
from planning.rulebook.model.loads import joined_orders, open_loads
from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import LoadKey, Operation, Order, Problem, Shift, TaskMinutes, Tool
from planning.rulebook.model.trips import starts_in
from planning.rulebook.night_limits.account import Finding, night_account
from planning.rulebook.night_limits.further_work import Offer, Supply
from planning.rulebook.night_limits.obstacles import Limit, Obstacle
from shopfloor.engine import Stop, read_problem, solve

CASES = Path(__file__).parent / "cases"
MONDAY = datetime(2027, 1, 11, 7, tzinfo=ZoneInfo("UTC"))
HOUR, FLOOR_PLACES = timedelta(hours=1), 30
Case = tuple[str, Problem, list[Order]]  # With the orders that could be released.


def demo_cells() -> Iterator[Case]:
    """With their own daily lists."""
    from planning.release.daily_list import DailyList
    from shopfloor.demo.plant_cell import create_plant_cell
    from shopfloor.demo.pool_cell import create_pool_cell
    from shopfloor.runs.night_limits import supply_of
    from shopfloor.runs.snapshot import snapshot

    for (name, create), seed in product({"Plant": create_plant_cell, "Pool": create_pool_cell}.items(), range(3)):
        cell = create("UTC", MONDAY, f"{name}{seed}", seed)
        offers = supply_of(cell, MONDAY, DailyList(cell, MONDAY).rows).offers
        yield f"{name} {seed}", snapshot(cell, MONDAY), [replace(one.order, due=MONDAY + 63 * HOUR) for one in offers]


def tombstone_shop() -> Iterator[Case]:
    from benchmarks.tombstone_shop import create_tombstone_shop
    from shopfloor.runs.snapshot import snapshot

    shop = snapshot(create_tombstone_shop(), MONDAY)
    lots = [replace(order, loads=None, due=MONDAY + 100 * HOUR) for order in shop.orders]
    whole = [replace(order, quantity=3 * order.quantity) for order in lots]
    for released, hours in ((0, 0), (1, 0), (2, 0), (4, 0), (4, 5), (7, 0), (10, 0), (4, 4 * 24), (10, 4 * 24)):
        start, shift = MONDAY + hours * HOUR, hours * HOUR
        orders = tuple(replace(order, due=order.due + shift) for order in lots[:released])
        cell = replace(shop, start=start, machine_free_at=start, orders=orders)
        yield (
            f"Tombstones, {released} lots, {start:%a %H:%M}",
            cell,
            [replace(one, due=one.due + shift) for one in whole],
        )


def plain_pallets(name: str, orders: int = 24, minutes: tuple[int, int] = (15, 30), **changes: object) -> Case:
    """Sixty pallets of ten fixtures, one operator on a day shift, and a magazine that holds every tool."""
    chance, tools = Random(1), [f"T{number}" for number in range(60)]
    step = {name: changes.pop(name) for name in ("setups", "unattended", "inspect_minutes") if name in changes}
    lots = []
    for number in range(40):
        own = tuple(chance.sample(tools, 4))
        cut = Operation("10", chance.randint(*minutes), f"F{number % 10}", own, tool_minutes={own[0]: 8}, setups=3)
        lots.append(Order(f"P{number}", 6, MONDAY + 100 * HOUR, (replace(cut, **step),)))
    days = (MONDAY + day * 24 * HOUR for day in range(14))
    shifts = (
        shift
        for day in days
        for shift in (Shift("day", day, day + 9 * HOUR, 1), Shift("night", day + 9 * HOUR, day + 24 * HOUR, 0))
    )
    fixtures = {f"F{number}": 6 for number in range(10)}
    equipment = 120, 60, TaskMinutes(4, 2), fixtures, tuple(tools), tuple(shifts), tuple(map(Tool, tools))
    return (
        f"60 pallets, {name}",
        replace(Problem(MONDAY, MONDAY, *equipment, tuple(lots[:orders])), **changes),
        lots[orders:],
    )


def cases() -> Iterator[Case]:
    with own_site():
        imported = [*tombstone_shop(), *demo_cells()]
    yield from imported
    yield plain_pallets("little released", orders=5)
    yield plain_pallets("nothing released", orders=0, minutes=(40, 80))
    yield plain_pallets("short loads", orders=36, minutes=(10, 18), task_minutes=TaskMinutes(6, 3))
    yield plain_pallets("one set-up", orders=14, setups=1)
    yield plain_pallets("two of each fixture", fixtures={f"F{number}": 2 for number in range(10)})
    yield plain_pallets("20 places", pallet_places=20)
    yield plain_pallets("20 slots", magazine_slots=20, magazine=(), task_minutes=TaskMinutes(2, 1, 1, 1))
    worn = tuple(Tool(f"T{number}", life_minutes=10) for number in range(60))
    yield plain_pallets("short-lived tools", tools=worn, task_minutes=TaskMinutes(2, 1, refurbish_tool=1))
    yield plain_pallets("first articles", orders=4, inspect_minutes=60)
    yield plain_pallets("all watched", unattended=False)
    for name in (
        "standard-1",
        "standard-2",
        "tight-1",
        "floor-1",
        "floor-2",
        "faces-plant-2",
        "pool2-1",
        "pool4-1",
        "unlike-1",
    ):
        plant = read_problem(CASES / f"{name}.json")
        yield name, plant, []
        by_due = sorted(plant.orders, key=lambda order: order.due)
        first, rest = by_due[: len(by_due) // 2], by_due[len(by_due) // 2 :]
        yield f"{name}, half released", replace(plant, orders=tuple(first)), rest


def with_step(problem: Problem, obstacle: Obstacle) -> Problem:
    def eased(order: Order, step: Operation) -> Operation:
        if (order.id, step.id) != (obstacle.order, obstacle.operation):
            return step
        changes = {Limit.SETUPS: {"setups": step.setups + 1}, Limit.WATCHING: {"unattended": True}}
        return replace(step, **changes.get(obstacle.limit, {"inspect_minutes": None}))

    orders = (replace(one, operations=tuple(eased(one, step) for step in one.operations)) for one in problem.orders)
    return replace(problem, orders=tuple(orders))


def cleared(problem: Problem, obstacle: Obstacle, evening: datetime) -> Problem:
    if obstacle.limit is Limit.FIXTURES:
        name, pallets = obstacle.fixture, dict(problem.pallets)
        if pallets:
            pallets[name] = (*pallets[name], 1 + max(map(max, pallets.values())))
        fixtures = {**problem.fixtures, name: problem.fixtures[name] + 1}
        return replace(problem, fixtures=fixtures, pallets=pallets, faces={})
    if obstacle.limit is Limit.PLACES:
        return replace(problem, pallet_places=problem.pallet_places + 1)
    if obstacle.limit is Limit.OPERATORS:
        shifts = (
            replace(one, operators=one.operators + (one.operators > 0 and one.start < evening))
            for one in problem.shifts
        )
        return replace(problem, shifts=tuple(shifts))
    if obstacle.limit not in (Limit.TOOL_LIFE, Limit.MAGAZINE):
        return with_step(problem, obstacle)
    machines = list(problem.all_machines)
    for at, machine in enumerate(machines):
        if machine.id == obstacle.machine:
            sisters = {
                name: replace(machine.tools[name], copies=machine.tools[name].copies + 1) for name in obstacle.tools
            }
            slots = machine.rack.slots + obstacle.slots + sum(tool.slots for tool in sisters.values())
            machines[at] = replace(machine, rack=replace(machine.rack, slots=slots), tools={**machine.tools, **sisters})
    return problem.with_machines(machines)


def chosen_for_the_night(order: Order, key: LoadKey) -> Order:
    loads = (replace(one, night=(order.id, one.operation, one.parts[0]) == key) for one in open_loads(order))
    return replace(order, loads=tuple(loads))


def remedied(problem: Problem, finding: Finding, evening: datetime, on_list: list[Order]) -> Problem:
    for obstacle in finding.obstacles:
        problem = cleared(problem, obstacle, evening)
    if finding.load:
        problem = replace(problem, orders=tuple(chosen_for_the_night(one, finding.load) for one in problem.orders))
    listed = {order.id: order for order in on_list}
    further = (replace(listed[one.order], quantity=one.quantity) for one in finding.release)
    return replace(problem, orders=joined_orders(problem.orders, further))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=20_000)
    parser.add_argument("--only", nargs="+", default=[""], help="The cells whose names begin so")
    options = parser.parse_args()

    def planned(problem: Problem, before: Plan | None = None) -> Plan:
        previous = starts_in(cell, before) if before else ()
        return solve(
            replace(problem, previous=previous), stop=Stop(iterations=options.iterations), threads=1, partial=True
        )

    print("| Cell | Night, h | Limit | Remedy | Real gain, h | Account, ms |\n|---|---|---|---|---|---|")
    for name, cell, on_list in (case for case in cases() if case[0].startswith(tuple(options.only))):
        # A second plan takes up what the first search left, which would else be put down to the remedy.
        plan = planned(cell, planned(cell))
        supply, began = Supply([Offer(order) for order in on_list], FLOOR_PLACES), perf_counter()
        account = night_account(cell, plan, cell.start, lambda supply=supply: supply)
        took, night = 1000 * (perf_counter() - began), f"{account.planned_hours:.1f} of {account.available_hours:.1f}"
        if account.is_full:
            print(f"| {name} | {night} | full | | | {took:.0f} |")
        for finding in account.limits:
            after = remedied(cell, finding, account.start, on_list)
            hours = night_account(after, planned(after, plan), cell.start).planned_hours if finding.remedy else None
            gain = "" if hours is None else f"{hours - account.planned_hours:+.1f}"
            print(
                f"| {name} | {night} | {finding.limit} | {finding.remedy or finding.why} | {gain} | {took:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
