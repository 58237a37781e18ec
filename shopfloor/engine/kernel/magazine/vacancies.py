"""Magazine slots that a change may fill, by the time from which it may.

A slot is vacant once its tool is released. Which tool a change takes out is settled only for the finished plan.
"""

from shopfloor.engine.kernel.cell import MOST_VACANCIES, Record
from shopfloor.engine.kernel.compiler import inner, shared


@inner
def _drop_oldest(vacancies: Record) -> None:
    vacancies.count -= 1
    for index in range(vacancies.count):
        vacancies.since[index], vacancies.slots[index] = vacancies.since[index + 1], vacancies.slots[index + 1]


@shared
def vacate(vacancies: Record, since: int, slots: int) -> None:
    if vacancies.count == MOST_VACANCIES:
        vacancies.slots[1] += vacancies.slots[0]
        _drop_oldest(vacancies)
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
        _drop_oldest(vacancies)
    vacancies.slots[0] -= slots
    return vacancies.since[0]
