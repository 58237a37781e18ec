"""First articles: an order's first load of an operation is measured before the rest is cut."""

from collections.abc import Iterable

from planning.rulebook.model.timetable import Moment


def expected_pass(attended: Iterable[tuple[Moment, Moment]], measured: Moment) -> Moment | None:
    """The first attended moment from the end of the measuring on; None if nobody comes any more.

    `attended` are the stretches with an operator, in order of time, as times or as minutes.
    """
    return next((max(start, measured) for start, end in attended if end >= measured), None)
