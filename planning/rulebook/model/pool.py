"""Which of the machines around the pallet pool cuts what."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from planning.rulebook.model.loads import Load
from planning.rulebook.model.machine import Machine, may_cut
from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import LoadKey, LoadState, Operation, Order, Problem

Deal = Mapping[LoadKey, str]  # The machine of each load.


def can_cut(machine: Machine, operation: Operation) -> bool:
    return may_cut(machine.id, operation.machines)


def choice_for(load: Load, machines: Iterable[Machine]) -> list[str]:
    """Those that can cut it, or of them the one that the operators want."""
    able = [machine.id for machine in machines if can_cut(machine, load.operation)]
    return [load.status.machine] if load.status.machine in able else able


def runs_on(machine: Machine, load: Load) -> bool:
    return load.status.state is LoadState.RUNNING and machine.answers_to(load.status.machine)


def share_of(machine: Machine, plan: Plan) -> Plan:
    """The loads of one machine, and the tasks that serve them."""
    loads = tuple(load for load in plan.loads if machine.answers_to(load.machine))
    return replace(plan, loads=loads, tasks=tuple(task for task in plan.tasks if machine.answers_to(task.machine)))


def deal_of(plan: Plan) -> Deal:
    return {load.key: load.machine for load in plan.loads}


def without_pockets(problem: Problem) -> Problem:
    return problem.with_machines(replace(machine, pockets=None) for machine in problem.all_machines)


def machines_of(problem: Problem) -> dict[str, Problem]:
    """A released name. By id, the problem as if it had only that machine."""

    def on(name: str, order: Order) -> Order:
        steps = (replace(step, minutes=step.minutes_on(name), machine_minutes={}) for step in order.operations)
        return replace(order, operations=tuple(steps))

    return {
        one.id: replace(
            problem.with_machines([replace(one, id="")]), orders=tuple(on(one.id, own) for own in problem.orders)
        )
        for one in problem.all_machines
    }
