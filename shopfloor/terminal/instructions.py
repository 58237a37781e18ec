"""A step of the plan in the words that an operator reads from two metres away."""

from dataclasses import dataclass

from shopfloor.floor.floor import Floor
from shopfloor.floor.pockets import block
from shopfloor.models import PlanTask

Kind = PlanTask.Kind
Fact = tuple[str, str]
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


def instruction(floor: Floor, step: PlanTask, free_pallet: int | None = None) -> Instruction:
    return tool_instruction(floor, step) if step.tool else load_instruction(step, free_pallet)


def load_instruction(step: PlanTask, free_pallet: int | None) -> Instruction:
    load, (verb, done_label) = step.load, LOAD_WORDS[step.kind]
    facts = [("Pallet", str(load.pallet or free_pallet or "")), ("Fixture", load.operation.fixture)]
    if step.kind == Kind.START_LOAD:
        facts.append(("Program", load.operation.program))
    facts.append(("Cutting", f"{load.operation.minutes:.0f} min"))
    remarks = [load.order.description, "Rework" if load.rework else "", "First run: watch it" if load.first_run else ""]
    detail = " · ".join(filter(None, remarks))
    return Instruction(
        step, f"{verb} order {load.name}", detail, [fact for fact in facts if fact[1]], done_label, free_pallet
    )


def tool_instruction(floor: Floor, step: PlanTask) -> Instruction:
    tool = floor.tools.get(step.tool)
    copies = f"{tool.copies} sister copies" if tool and tool.copies > 1 else ""
    detail = " · ".join(filter(None, [tool.description if tool else "", copies, f"for order {step.load.name}"]))
    if step.kind == Kind.PREPARE_TOOL:
        return Instruction(step, f"Prepare tool {step.tool}", detail, [], "Prepared")
    if step.kind == Kind.REFURBISH_TOOL:
        return Instruction(
            step, f"Refurbish tool {step.tool}", detail, [("Tool", whence(floor, step.tool))], "Refurbished"
        )
    leaving = [whence(floor, code) for code in step.remove if code in floor.residents]
    facts = [("Take out", ", ".join(leaving))] if leaving else []
    target = f"pocket {step.pocket}" if step.pocket else "a free pocket"
    if tool and step.pocket and len(covered := block(tool, step.pocket)) > 1:
        facts.append(("It takes", f"pockets {covered[0]}–{covered[-1]}"))
    if step.kind == Kind.MOVE_TOOL:
        facts.append(("Move", whence(floor, step.tool)))
        return Instruction(step, f"Move tool {step.tool} to {target}", "Makes room for a wide tool", facts, "Moved")
    return Instruction(step, f"Put tool {step.tool} into {target}", detail, facts, "Tool changed")


def whence(floor: Floor, code: str) -> str:
    pocket = floor.layout.pockets.get(code)
    return f"{code} from pocket {pocket}" if pocket else code
