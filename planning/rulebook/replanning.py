"""When a cell is planned again, and what a plan assumes meanwhile. The live cell and the simulation both go by this."""

from datetime import timedelta

AHEAD_OF_SHIFT = timedelta(minutes=15)
MACHINE_DRIFT = timedelta(minutes=10)
OPERATOR_DRIFT = timedelta(minutes=15)
OVERDUE_REPAIR = timedelta(minutes=15)  # A machine that should have been up by now is expected in so long.
# So is a first article's verdict. The cell is planned again halfway there, so no plan counts on it to the last minute.
OVERDUE_VERDICT = timedelta(hours=1)


def has_drifted(behind: timedelta, *, on_machine: bool) -> bool:
    """Of a load's start or end, or of an operator's task. A task that is done early holds up nothing."""
    return abs(behind) > MACHINE_DRIFT if on_machine else behind > OPERATOR_DRIFT
