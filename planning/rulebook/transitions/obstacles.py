"""Why a piece of work is physically impossible just now. Each answers with a sentence, or with nothing."""

from collections.abc import Collection

from planning.rulebook.model.machine import may_cut
from planning.rulebook.model.plan import TaskKind
from planning.rulebook.saying import say
from planning.rulebook.transitions import things
from planning.rulebook.transitions.effects import pockets_after
from planning.rulebook.transitions.pockets import Layout, Pockets, ToolLike
from planning.rulebook.transitions.things import FloorLike, LoadLike, ToolTaskLike, name_of, on_machine, the_machine

STANDING = {
    things.WAITING: "transitions.is_waiting",
    things.CLAMPED: "transitions.is_clamped",
    things.RUNNING: "transitions.is_running",
    things.MACHINED: "transitions.is_machined",
    things.DONE: "transitions.is_done",
    things.CANCELLED: "transitions.is_scrap",
}


def unless_state(load: LoadLike, *states: str) -> str:
    if load.state in states:
        return ""
    standing = STANDING[things.CANCELLED if load.is_scrap else load.state]
    return say("transitions.is_set_aside" if load.is_set_aside else standing, load=name_of(load))


def to_clamp(floor: FloorLike, load: LoadLike, pallet: int | None = None) -> str:
    order, operation = load.order, load.operation
    if wrong_state := unless_state(load, things.WAITING):
        return wrong_state
    if order.blocked:
        return say("transitions.order_blocked", order=order.number, why=order.blocked)
    if first := next(iter(things.predecessors(load, floor.open_loads(load.order_id))), None):
        return say("transitions.cut_first", operation=first.operation.code, parts=things.part_names(first.parts))
    if load.parts_due and load.parts_due > floor.now:
        until = load.parts_due.astimezone(floor.now.tzinfo)
        if load.parts_due == order.ready_at:
            return say("transitions.material_comes", order=order.number, time=until)
        return say("transitions.has_to_wait", load=name_of(load), time=until)
    if len(held := [one for one in floor.on_pallets if one.operation_id == load.operation_id]) >= operation.setups:
        if len(held) > 1:
            return say("transitions.set_ups_loaded", count=operation.setups)
        return say("transitions.set_up_holds", parts=things.part_names(held[0].parts), pallet=held[0].pallet)
    if not any(one.is_free_for(operation.fixture) for one in floor.pallets.values()):
        return say("transitions.no_fixture", fixture=operation.fixture)
    if len(floor.on_pallets) >= floor.pallet_places:
        return say("transitions.no_place")
    return _to_use_pallet(floor, operation.fixture, pallet) if pallet else ""


def _to_use_pallet(floor: FloorLike, fixture: str, number: int) -> str:
    """A number that was only assumed gives way to what the operator says."""
    pallet = floor.pallets.get(number)
    if (pallet and pallet.load) or not (pallet or floor.fixtures[fixture].pallets or number <= floor.pallet_places):
        return say("transitions.pallet_taken", pallet=number)
    if pallet and pallet.out and number in pallet.fixture.pallets_out:
        return say("transitions.pallet_out", pallet=number)
    free = [one for one in floor.pallets.values() if one.is_free_for(fixture)]
    may_be_its = (not pallet or pallet.is_guess) and any(one.is_guess for one in free)
    if may_be_its or (pallet and pallet.fixture.code == fixture):
        return ""
    instead = {"pallet": number, "fixture": fixture, "free": free[0].number}
    if pallet:
        return say("transitions.other_fixture", other=pallet.fixture.code, **instead)
    return say("transitions.bare_pallet", **instead)


def to_cut(floor: FloorLike, load: LoadLike) -> str:
    """What a load lacks, the spindle apart."""
    return unless_state(load, things.CLAMPED) or to_be_cut_on(floor, load)


def to_be_cut_on(floor: FloorLike, load: LoadLike, going_in: Collection[str] = ()) -> str:
    order, operation = load.order.number, load.operation
    if not load.order.program_ready:
        return say("transitions.no_program", order=order)
    if not may_cut(floor.label, operation.machines):
        return say("transitions.wrong_machine", operation=operation.code, order=order, machine=floor.label)
    for code in (code for code in operation.tools if code not in going_in):
        if code not in floor.residents:
            return say("transitions.tool_not_in", tool=code, where=on_machine(floor.label))
        if floor.residents[code].tool.out_of_service:
            return say("transitions.tool_out", tool=code)
    return ""


def stands_beside_a_ready_load(floor: FloorLike, coming: LoadLike) -> bool:
    """The load that the plan has next on this machine is not ready, while another is."""
    return bool(to_cut(floor, coming)) and any(not to_cut(floor, load) for load in floor.on_pallets)


def to_start(floor: FloorLike, load: LoadLike) -> str:
    if (lacking := to_cut(floor, load) or is_down(floor)) or floor.running is None:
        return lacking
    return say("transitions.still_cutting", machine=the_machine(floor.label), load=name_of(floor.running))


def is_down(floor: FloorLike) -> str:
    return say("transitions.machine_down", machine=the_machine(floor.label)) if floor.is_down else ""


def to_unclamp(load: LoadLike) -> str:
    return unless_state(load, things.MACHINED)


def handled(task: ToolTaskLike) -> set[str]:
    """The tools that it takes from their pockets."""
    return {*task.remove} if task.kind == TaskKind.CHANGE_TOOL else {*task.remove, task.tool}


def waits_for_cut(tools: Collection[str], cut: LoadLike, stops_machine: bool) -> bool:
    """Whether work at the magazine that handles these tools is impossible while that load is being cut."""
    return stops_machine or any(code in tools for code in cut.operation.tools)


def to_take_out(floor: FloorLike, tools: Collection[str]) -> str:
    stops_machine = floor.change_stops_machine and not floor.is_down
    if floor.running is None or not waits_for_cut(tools, floor.running, stops_machine):
        return ""
    in_use = None if stops_machine else next((code for code in floor.running.operation.tools if code in tools), None)
    machine = the_machine(floor.label)
    return say("transitions.cutting_with" if in_use else "transitions.must_stop", machine=machine, tool=in_use or "")


def to_prepare(floor: FloorLike, code: str) -> str:
    if code not in floor.tools:
        return say("transitions.no_such_tool", tool=code)
    if floor.tools[code].out_of_service:
        return say("transitions.tool_out", tool=code)
    return say("transitions.tool_is_in", tool=code, where=on_machine(floor.label)) if code in floor.residents else ""


def to_place(layout: Layout, tool: ToolLike, pockets: Pockets) -> str:
    """Of all its copies, wherever they are now."""
    rest = layout.without([tool.code])
    if rest.free_slots < (slots := tool.slots * len(pockets)):
        return say("transitions.no_room", tool=tool.code, slots=slots, free=rest.free_slots)
    known = [pocket for pocket in pockets if pocket and layout.named]
    for place, pocket in enumerate(known):
        if fault := layout.rack.fault(tool.slots, pocket):
            return say("transitions.unfit_pocket", pocket=pocket, tool=tool.code, fault=fault)
        if others := rest.in_the_way(tool, [pocket]):
            return say("transitions.in_the_way", tool=others[0][0], pocket=pocket)
        rest.put(tool, known[: place + 1])
    return ""


def to_do_tool_task(floor: FloorLike, task: ToolTaskLike) -> str:
    code = task.tool
    if task.kind == TaskKind.PREPARE_TOOL:
        return say("transitions.lies_ready", tool=code) if code in floor.prepared else to_prepare(floor, code)
    if task.kind == TaskKind.CHANGE_TOOL:
        return to_prepare(floor, code) or to_take_out(floor, handled(task)) or _to_put_in(floor, task)
    if code not in floor.residents:
        return say("transitions.tool_not_in", tool=code, where=on_machine(floor.label))
    if task.kind == TaskKind.REFURBISH_TOOL:
        return to_take_out(floor, handled(task))
    if task.from_pocket and task.from_pocket not in floor.layout.pockets[code]:
        return say("transitions.not_in_pocket", tool=code, pocket=task.from_pocket)
    return to_take_out(floor, handled(task)) or _to_seat(floor, task)


def _to_put_in(floor: FloorLike, change: ToolTaskLike) -> str:
    if floor.prepare_minutes and change.tool not in floor.prepared and not floor.setter_prepares(change):
        return say("transitions.prepare_first", tool=change.tool)
    return _to_seat(floor, change)


def _to_seat(floor: FloorLike, task: ToolTaskLike) -> str:
    return to_place(floor.layout.without(task.remove), floor.tools[task.tool], pockets_after(floor, task))
