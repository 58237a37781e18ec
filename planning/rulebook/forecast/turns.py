"""Whose turn it is. The proposal releases in this order, and the forecast counts on that."""

IN_THE_CELL = 2.5  # Working days before its date at which an order goes before larger ones that are due earlier.
DOUBLES_IN = 20  # Working days overdue, for what a further day costs.


def turn(days_of_work: float, days_left: float, priority: float = 1, rush: bool = False) -> tuple[float, float]:
    """The lowest goes first: by date while there is time, and the shortest first among those that have none.

    This is the weighted modified due date of Kanet and Li (2004). `days_left` is 0 for an order that is due today.
    """
    slack = days_left - IN_THE_CELL
    weight = priority * (1 + max(0, -days_left) / DOUBLES_IN)
    return max(0 if rush else days_of_work, slack) / weight, days_left
