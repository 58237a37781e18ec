"""The ERP's dates as wishes: each is kept where that costs little, and they decide among orders with one due time."""

from collections import defaultdict
from itertools import groupby

from planning.rulebook.model.timetable import reached
from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.kernel.cell import Records

# Costs in minutes, for a whole order.
ERP_DATE_MISSED, HOUR_OUT_OF_TURN = 120, 1.5


def note_erp_dates(loads: Records, encoding: Encoding) -> None:
    """An order's turn is over when it would be through, if all work were cut in order of urgency."""
    timetable, numbers = encoding.timetable, defaultdict(list)
    for index, load in enumerate(encoding.loads[: encoding.count]):
        numbers[load.order.id].append(index)
    orders = sorted((order for order in encoding.problem.orders if order.id in numbers), key=lambda one: one.urgency)
    if not any(order.erp_due for order in orders):
        return
    last_of_its_day = {order.urgency[:2]: order.urgency for order in orders}
    free, work = min(station.free for station in encoding.stations) / 60, 0.0
    for urgency, alike in groupby(orders, lambda order: order.urgency):
        equals = [(order, numbers[order.id]) for order in alike]
        work += sum(loads["seconds"][own].sum() for _, own in equals) / 60 / len(encoding.stations)
        turn_ends = reached(timetable.cutting, free, work)
        for order, own in equals:
            if urgency != last_of_its_day[urgency[:2]] and turn_ends < float("inf"):
                loads["turn_ends"][own] = clock.second_from(turn_ends)
                loads["turn_weight"][own] = HOUR_OUT_OF_TURN / 3600 / len(own)
            if order.erp_due and (minute := timetable.minute(order.erp_due)) > free:
                loads["erp_due"][own] = round(60 * minute)
                loads["erp_weight"][own] = ERP_DATE_MISSED * order.priority / len(own)
