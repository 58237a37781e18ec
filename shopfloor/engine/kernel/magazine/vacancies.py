"""Magazine slots that a change may fill, by the time from which it may.

A slot is vacant once its tool is released. Which tool a change takes out is settled only for the finished plan.
"""

from shopfloor.engine.kernel.agenda import first_fit
from shopfloor.engine.kernel.cell import MOST_VACANCIES, Record, Records
from shopfloor.engine.kernel.compiler import inner, shared


@inner
def _drop(vacancies: Record, first: int) -> None:
    vacancies.count -= 1
    for index in range(first, vacancies.count):
        vacancies.since[index], vacancies.slots[index] = vacancies.since[index + 1], vacancies.slots[index + 1]


@inner
def _least_missed(vacancies: Record, attended: Records, since: int) -> int:
    """Of a full list, the entry that loses least by counting from the time of the next."""
    # Nobody changes a tool in the night, so its times are all alike. A weekend must not crowd out those of the day.
    if first_fit(attended, vacancies.since[MOST_VACANCIES - 2], 0) >= max(since, vacancies.since[MOST_VACANCIES - 1]):
        return MOST_VACANCIES - 2
    fewest = 0
    for index in range(1, MOST_VACANCIES // 2):
        fewest = index if vacancies.slots[index] < vacancies.slots[fewest] else fewest
    return fewest


@shared
def vacate(vacancies: Record, attended: Records, since: int, slots: int) -> None:
    if vacancies.count == MOST_VACANCIES:
        index = _least_missed(vacancies, attended, since)
        vacancies.slots[index + 1] += vacancies.slots[index]
        _drop(vacancies, index)
    index = vacancies.count
    vacancies.count += 1
    while index and vacancies.since[index - 1] > since:
        vacancies.since[index], vacancies.slots[index] = vacancies.since[index - 1], vacancies.slots[index - 1]
        index -= 1
    vacancies.since[index], vacancies.slots[index] = since, slots


@inner
def vacant_by(vacancies: Record, time: int) -> int:
    slots = 0
    for index in range(vacancies.count):
        slots += vacancies.slots[index] if vacancies.since[index] <= time else 0
    return slots


@inner
def occupy(vacancies: Record, slots: int) -> int:
    """Takes the oldest vacancies, of which there must be enough. Returns the time from which all are vacant."""
    while slots > vacancies.slots[0]:
        slots -= vacancies.slots[0]
        _drop(vacancies, 0)
    vacancies.slots[0] -= slots
    return vacancies.since[0]
