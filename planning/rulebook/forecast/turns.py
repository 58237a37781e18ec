"""Whose turn it is. The proposal releases in this order, and the forecast counts on that."""

DOUBLES_IN = 7  # Working days overdue.


def pressure(days_left: float, priority: float) -> float:
    """What a further day costs. It grows without bound, so that no order waits for ever."""
    return priority * (1 + (max(0, -days_left) / DOUBLES_IN) ** 3)


def turn(hours: float, days_left: float, priority: float, is_urgent: bool, is_rush: bool) -> tuple[float, ...]:
    """The lowest goes first. `days_left` are working days, and 0 for an order that is due today.

    Among urgent orders the rush ones go first, and then the short ones, which makes the fewest days late.
    The others follow by date. Ties go by number, which stays the same while a lot is made.
    """
    if is_urgent:
        return -is_rush, hours / pressure(days_left, priority), days_left
    return 1, days_left / priority
