"""A step of the plan in the words that an operator reads from two metres away."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from planning.models import Load
from planning.rulebook.model.units import FaceKey
from planning.rulebook.transitions.effects import pockets_after
from planning.rulebook.transitions.pockets import in_words
from shopfloor.floor.floor import Floor
from shopfloor.models import PlanTask
from shopfloor.terminal.state.contents import contents

Kind = PlanTask.Kind
Fact = tuple[str, str]
TAKE_OUT = "Take out"
LOAD_WORDS: dict[str, tuple[str, str]] = {
    Kind.CLAMP: ("Clamp", "Clamped"),
    Kind.START_LOAD: ("Start", "Started"),
    Kind.END_LOAD: ("End of", "Cutting finished"),
    Kind.UNCLAMP: ("Unclamp", "Unclamped"),
}


@dataclass(frozen=True)
class Instruction:
    step: PlanTask
    title: str
    detail: str
    facts: list[Fact]
    done_label: str
    pallet: int | None = None  # The free pallet that a clamp is shown on, and must be booked on.
    machine: str = ""  # Empty where the cell has only one.

    @property
    def take_out(self) -> str:
        """The one fact that is work itself, and so is printed as large as the title."""
        return next((f"{name} {value}" for name, value in self.facts if name == TAKE_OUT), "")

    @property
    def other_facts(self) -> list[Fact]:
        return [fact for fact in self.facts if fact[0] != TAKE_OUT]


def warnings_of(load: Load) -> list[str]:
    warnings = {
        "Rework": load.rework,
        "First article: watch it": load.is_unproven and load.state in Load.TO_START,
        "Goes to inspection": load.is_unverified,
        "Held for a decision": load.has_held_parts,
    }
    return [text for text, holds in warnings.items() if holds]


def pallet_instruction(floor: Floor, steps: Sequence[PlanTask]) -> Instruction:
    """Of steps on the faces of one pallet: a visit to the station, a start or an end."""
    first, kinds = steps[0], frozenset(step.kind for step in steps)
    off, on = ([one.load for one in steps if (one.kind == Kind.UNCLAMP) == wanted] for wanted in (True, False))
    if first.kind in PlanTask.MACHINE_KINDS:
        is_resumed = first.kind == Kind.START_LOAD and any(load.minutes_left for load in on)
        verb, label = ("Resume", "Resumed") if is_resumed else LOAD_WORDS[first.kind]
        return Instruction(first, f"{verb} pallet {first.pallet}", contents(on), [], label, None, floor.label)
    verb = "Reload" if len(kinds) > 1 else "Load" if on else "Unload"
    detail = " · ".join(f"{word} {contents(loads)}" for word, loads in (("Off:", off), ("On:", on)) if loads)
    return Instruction(first, f"{verb} pallet {first.pallet}", detail, [], f"{verb}ed", first.pallet if on else None)


def instruction(floor: Floor, step: PlanTask, free_pallet: int | None = None) -> Instruction:
    floor = floor.at(step.machine)
    if step.face:
        return pallet_instruction(floor, [step])
    told = tool_instruction(floor, step) if step.tool else load_instruction(floor, step, free_pallet)
    return replace(told, machine=floor.label)


def load_instruction(floor: Floor, step: PlanTask, free_pallet: int | None) -> Instruction:
    load, (verb, done_label) = step.load, LOAD_WORDS[step.kind]
    if step.kind == Kind.START_LOAD and load.minutes_left:
        verb, done_label = "Resume", "Resumed"
    elif step.kind == Kind.UNCLAMP and load.is_scrap:
        verb = "Unclamp the scrap of"
    facts = [("Pallet", str(load.pallet or free_pallet or step.pallet or "")), ("Fixture", load.operation.fixture)]
    if free_pallet and load.operation.setup_minutes:
        face = floor.faces.get(FaceKey(free_pallet, step.face))
        stands = face is not None and face.set_up == load.operation_id
        facts.append(("Set-up", "stands" if stands else f"change, {load.operation.setup_minutes:.0f} min"))
    facts += [("Item", load.order.item.code), ("Program", load.operation.program)]
    facts.append(("Cutting", f"{step.load_length.total_seconds() / 60:.0f} min"))
    detail = " · ".join(filter(None, [load.order.description, *warnings_of(load)]))
    return Instruction(
        step, f"{verb} order {load.name}", detail, [fact for fact in facts if fact[1]], done_label, free_pallet
    )


def copies_of(floor: Floor, step: PlanTask) -> int:
    tool, resident = floor.tools.get(step.tool), floor.residents.get(step.tool)
    return len(step.pockets) or (resident.count if resident else tool.copies if tool else 1)


def tool_name(floor: Floor, step: PlanTask) -> str:
    tool, count = floor.tools.get(step.tool), copies_of(floor, step)
    copies = f"{count} sister copies" if count > 1 and step.kind != Kind.MOVE_TOOL else ""
    return " · ".join(filter(None, [tool.description if tool else "", copies]))


def tool_instruction(floor: Floor, step: PlanTask) -> Instruction:
    tool, count = floor.tools.get(step.tool), copies_of(floor, step)
    detail = " · ".join(filter(None, [tool_name(floor, step), f"for order {step.load.name}"]))
    if step.kind == Kind.PREPARE_TOOL:
        return Instruction(step, f"Prepare tool {step.tool}", detail, [], "Prepared")
    if step.kind == Kind.REFURBISH_TOOL:
        return Instruction(step, f"Refurbish tool {whence(floor, step.tool, 'in')}", detail, [], "Refurbished")
    leaving = [whence(floor, code) for code in step.remove if code in floor.residents]
    facts = [(TAKE_OUT, "; ".join(leaving))] if leaving else []
    pockets = pockets_after(floor, step) if tool and not step.from_pocket else [step.pocket]
    if tool and tool.slots > 1 and any(pockets):
        spans = (floor.layout.covered(tool, [pocket]) for pocket in pockets if pocket)
        facts.append(("It takes", "pockets " + ", ".join(f"{span[0]}–{span[-1]}" for span in spans)))
    if tool and tool.sister_numbers and step.kind == Kind.CHANGE_TOOL:
        facts.append(("Numbers", ", ".join(map(tool.number_of, range(count)))))
    target = in_words(pockets) if all(pockets) else "a free pocket" if floor.layout.named else "the magazine"
    if any(pockets) and not all(pockets):
        target = f"{in_words(pockets)} and {target}"
    if step.kind == Kind.MOVE_TOOL:
        source = f"{step.tool} from pocket {step.from_pocket}" if step.from_pocket else whence(floor, step.tool)
        facts.append(("Move", source))
        return Instruction(step, f"Move tool {step.tool} to {target}", "Makes room for a wide tool", facts, "Moved")
    return Instruction(step, f"Put tool {step.tool} into {target}", detail, facts, "Tool changed")


def whence(floor: Floor, code: str, word: str = "from") -> str:
    pockets = in_words(floor.layout.known_pockets(code))
    return f"{code} {word} {pockets}" if pockets else code
