from planning.changes import locked, record
from planning.models import Cell, Method
from shopfloor.models import PlanRun
from shopfloor.runs.queue import request_plan


def ask_for_plan(cell: Cell, who: str, method: str = "") -> PlanRun:
    """A person or a program wants a new plan, though nothing need have changed."""
    with locked(cell):
        record(cell, who, "replan", f"Asked for a new plan ({Method(method or cell.method).label.lower()})")
        return request_plan(cell, f"Asked for by {who}", method)
