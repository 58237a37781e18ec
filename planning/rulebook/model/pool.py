"""The machines around the pallet pool. Each is seen as a problem of its own, so one rule serves one machine or many."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from planning.rulebook.model.loads import Load
from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import LoadKey, LoadState, Operation, PoolMachine, Problem

ONLY = ""  # The id of the machine in a problem that lists none.
# What a problem has at the top if it lists no machines, and as it stands there if it does.
OWN_FIELDS: dict[str, object] = {
    "magazine_slots": 0,
    "magazine": (),
    "prepared": (),
    "pockets": None,
    "sister_pockets": {},
    "ring": False,
    "blocked_pockets": (),
    "change_stops_machine": False,
    "uncut": (),
}

Deal = Mapping[LoadKey, str]  # The machine of each load.


def machines_of(problem: Problem) -> dict[str, Problem]:
    """By id, the problem with that machine's fields at the top. It keeps all the orders."""
    return {machine.id: seen_from(problem, machine) for machine in problem.machines} or {ONLY: problem}


def seen_from(problem: Problem, machine: PoolMachine) -> Problem:
    special = {*machine.permanent, *machine.out_of_service, *machine.copies, *machine.life_left}
    tools = (
        replace(
            tool,
            permanent=tool.permanent or tool.id in machine.permanent,
            out_of_service=tool.out_of_service or tool.id in machine.out_of_service,
            copies=machine.copies.get(tool.id, tool.copies),
            life_left=machine.life_left.get(tool.id, tool.life_left),
        )
        if tool.id in special
        else tool
        for tool in problem.tools
    )
    return replace(
        problem,
        machines=(),
        machine_free_at=machine.machine_free_at or problem.start,
        downtime=(*problem.downtime, *machine.downtime),
        tools=tuple(tools),
        **{name: getattr(machine, name) for name in OWN_FIELDS},
    )


def pooled(problem: Problem, machines: Mapping[str, Problem]) -> Problem:
    """The reverse of `machines_of`. `problem` has what they share, with the tools as the cell lists them."""
    if ONLY in machines:
        return machines[ONLY]
    return replace(problem, machines=tuple(_as_entry(name, own, problem) for name, own in machines.items()))


def _as_entry(name: str, own: Problem, shared: Problem) -> PoolMachine:
    pairs = [(tool, listed) for tool, listed in zip(own.tools, shared.tools, strict=True) if tool != listed]
    return PoolMachine(
        id=name,
        machine_free_at=own.machine_free_at,
        downtime=own.downtime,
        permanent=tuple(tool.id for tool, listed in pairs if tool.permanent > listed.permanent),
        out_of_service=tuple(tool.id for tool, listed in pairs if tool.out_of_service > listed.out_of_service),
        copies={tool.id: tool.copies for tool, listed in pairs if tool.copies != listed.copies},
        life_left={tool.id: tool.life_left for tool, _ in pairs if tool.life_left is not None},
        **{name: getattr(own, name) for name in OWN_FIELDS},
    )


def machine_count(problem: Problem) -> int:
    return len(problem.machines) or 1


def can_cut(machine: str, operation: Operation) -> bool:
    return machine == ONLY or operation.machines is None or machine in operation.machines


def choice_for(load: Load, machines: Collection[str]) -> list[str]:
    """Those that can cut it, or of them the one that the operators want."""
    able = [machine for machine in machines if can_cut(machine, load.operation)]
    return [load.status.machine] if load.status.machine in able else able


def runs_on(machine: str, load: Load) -> bool:
    return load.status.state is LoadState.RUNNING and machine in (ONLY, load.status.machine)


def share_of(machine: str, plan: Plan) -> Plan:
    """The loads of one machine, and the tasks that serve them."""
    if machine == ONLY:
        return plan
    loads = tuple(load for load in plan.loads if load.machine == machine)
    return replace(plan, loads=loads, tasks=tuple(task for task in plan.tasks if task.machine == machine))


def deal_of(plan: Plan) -> Deal:
    return {load.key: load.machine for load in plan.loads}


def without_pockets(problem: Problem) -> Problem:
    machines = tuple(replace(machine, pockets=None, sister_pockets={}) for machine in problem.machines)
    return replace(problem, pockets=None, sister_pockets={}, machines=machines)
