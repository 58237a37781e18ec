"""What a linked machine has run, and only an operator can tell the meaning of."""

from planning.models import Load
from planning.rulebook.saying import Refused, say
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import Morning
from shopfloor.floor.reported import ended_before
from shopfloor.models import MachineRun
from shopfloor.terminal.board import Context


def open_questions(floor: Floor, morning: Morning | None = None) -> list[MachineRun]:
    """Oldest first, since the answer to one often settles those after it. The morning's list asks for its own."""
    if not floor.rows.links:
        return []
    asked = floor.cell.machine_runs.filter(settled=False).exclude(doubt="")
    asked = asked.exclude(load__in=[entry.load for entry in morning.loads]) if morning else asked
    return list(asked.select_related("load__order", "load__operation"))


def which_load(floor: Floor, number: int) -> Context:
    run = floor.cell.machine_runs.filter(pk=number, settled=False).first()
    if run is None:
        raise Refused(say("terminal.question_settled"))
    begun = (load for load in floor.on_pallets if load.state in Load.TO_CUT)
    loads = sorted(begun, key=lambda load: load != floor.at(run.machine).running)
    return {"run": run, "loads": loads, "ended": ended_before(floor, run)}
