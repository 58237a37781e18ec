"""Why a piece of work is physically impossible just now. Each answers with a sentence, or with nothing."""

from collections.abc import Collection
from typing import Any

from planning.rulebook.model.machine import may_cut
from planning.rulebook.model.plan import TaskKind
from planning.rulebook.model.units import FaceKey
from planning.rulebook.saying import say
from planning.rulebook.transitions import things
from planning.rulebook.transitions.effects import pockets_after
from planning.rulebook.transitions.pockets import Layout, Pockets, ToolLike
from planning.rulebook.transitions.things import FloorLike, LoadLike, ToolTaskLike, name_of, on_machine, the_machine
from planning.rulebook.transitions.trips import Trip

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


def to_clamp(floor: FloorLike, load: LoadLike, pallet: int | None = None, face: str = "") -> str:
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
        place = things.place_name(things.face_of(held[0]))
        return say("transitions.set_up_holds", parts=things.contents_of(held[0]), pallet=place)
    if pallet and (face or any(key.face for key in floor.faces if key.pallet == pallet)):
        return _to_use_face(floor, operation.fixture, pallet, face)
    if not (free := things.free_faces(floor, operation.fixture)):
        return say("transitions.no_fixture", fixture=operation.fixture)
    if not any(things.has_a_place(floor, one.pallet) for one in free):
        return say("transitions.no_place")
    return _to_use_pallet(floor, operation.fixture, pallet) if pallet else ""


def _to_use_face(floor: FloorLike, fixture: str, number: int, name: str) -> str:
    """Without a name, any of that pallet's will do."""
    faces = [one for one in floor.faces.values() if one.pallet == number and name in ("", one.name)]
    if not faces:
        return say("transitions.no_such_face", pallet=number, face=name)
    face = min(faces, key=lambda one: (one.fixture.code != fixture, not one.is_free_for(fixture)))
    where = {"pallet": number, "face": face.name}
    if face.fixture.code != fixture:
        return say("transitions.other_fixture_on_face", other=face.fixture.code, fixture=fixture, **where)
    if face.load:
        return say("transitions.face_taken", **where)
    if face.out and (face.key in things.faces_out(face.fixture) or not things.free_faces(floor, fixture) or not name):
        return say("transitions.face_out", **where)
    return to_reach(floor, number) or ("" if things.has_a_place(floor, number) else say("transitions.no_place"))


def to_reach(floor: FloorLike, pallet: int | None) -> str:
    """Nothing is clamped on a pallet or taken off it during its trip."""
    return say("transitions.in_a_machine", pallet=pallet) if pallet in things.in_machines(floor) else ""


def _to_use_pallet(floor: FloorLike, fixture: str, number: int) -> str:
    """A number that was only assumed gives way to what the operator says."""
    pallet = floor.faces.get(FaceKey(number))
    if (pallet and pallet.load) or not (pallet or floor.fixtures[fixture].pallets or number <= floor.pallet_places):
        return say("transitions.pallet_taken", pallet=number)
    if pallet and pallet.out and number in pallet.fixture.pallets_out:
        return say("transitions.pallet_out", pallet=number)
    if not things.has_a_place(floor, number):
        return say("transitions.no_place")
    free = things.free_faces(floor, fixture)
    may_be_its = (not pallet or pallet.is_guess) and any(one.is_guess for one in free)
    if may_be_its or (pallet and pallet.fixture.code == fixture):
        return ""
    instead = {"pallet": number, "fixture": fixture, "free": free[0].pallet}
    if pallet:
        return say("transitions.other_fixture", other=pallet.fixture.code, **instead)
    return say("transitions.bare_pallet", **instead)


def to_cut(floor: FloorLike, trip: Trip[Any] | LoadLike) -> str:
    """What a trip lacks, the spindle apart. A load stands for all that would go with it."""
    whole = trip if isinstance(trip, Trip) else Trip.of(trip, floor.on_pallets)
    if why := unless_state(whole.lead, things.CLAMPED) or to_reach(floor, whole.pallet):
        return why
    lacks = {load: to_be_cut_on(floor, load) for load in whole}
    load, why = next(((load, why) for load, why in lacks.items() if why), (whole.lead, ""))
    if why and not all(lacks.values()):
        return say("transitions.face_holds_up", face=load.face, pallet=load.pallet, why=why)
    return why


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


def to_start(floor: FloorLike, trip: Trip[Any] | LoadLike) -> str:
    if (lacking := to_cut(floor, trip) or is_down(floor)) or floor.running is None:
        return lacking
    return say("transitions.still_cutting", machine=the_machine(floor.label), load=floor.running.name)


def is_down(floor: FloorLike) -> str:
    return say("transitions.machine_down", machine=the_machine(floor.label)) if floor.is_down else ""


def to_unclamp(floor: FloorLike, load: LoadLike) -> str:
    return unless_state(load, things.MACHINED) or to_reach(floor, load.pallet)


def to_take_off(floor: FloorLike, load: LoadLike) -> str:
    return unless_state(load, things.CLAMPED) or to_reach(floor, load.pallet)


def handled(task: ToolTaskLike) -> set[str]:
    """The tools that it takes from their pockets."""
    return {*task.remove} if task.kind == TaskKind.CHANGE_TOOL else {*task.remove, task.tool}


def waits_for_cut(tools: Collection[str], in_use: Collection[str], stops_machine: bool) -> bool:
    """Whether work at the magazine that handles these tools is impossible during a cut with those `in_use`."""
    return stops_machine or any(code in tools for code in in_use)


def to_take_out(floor: FloorLike, tools: Collection[str]) -> str:
    stops_machine = floor.change_stops_machine and not floor.is_down
    if floor.running is None or not waits_for_cut(tools, floor.running.tools, stops_machine):
        return ""
    in_use = None if stops_machine else next((code for code in floor.running.tools if code in tools), None)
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
