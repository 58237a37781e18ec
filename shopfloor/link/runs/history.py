"""Stores a control's runs, and the spells in which it cut or stood."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from planning.models import Order, OrderOperation
from planning.rulebook.spellings import program_key
from shopfloor.models import MachineLink, MachineRun, MachineSpell
from shopfloor.mtconnect.control import Cause, Change, Control

BLINK = timedelta(seconds=5)  # A shorter spell goes to the next one, or a finger on the feed hold would fill the table.


def moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def store_runs(link: MachineLink, control: Control, until: float) -> None:
    row = link.cell.machine_runs.filter(machine=link.machine, end=None).first()
    for run in control.runs:
        if row and run.is_tentative and not (row.certain or row.settled):
            row.delete()  # It has turned out to be the scheduler's own time.
        elif row or run.counts:
            row = row or MachineRun(cell=link.cell, machine=link.machine)
            row.program, row.pallet = run.program, run.pallet
            row.start, row.start_seen = moment(run.start), run.start_seen
            row.end, row.ending, row.cut_seconds = moment(run.end) if run.end else None, run.ending, run.cut_by(until)
            row.cutting_since = moment(run.since) if run.cutting else None
            row.save()
        row = None
    control.routed = _routed_programs(link)


def _routed_programs(link: MachineLink) -> list[str]:
    """They are kept with the control, which reads its next reports by them and has no database."""
    steps = OrderOperation.objects.filter(order__cell=link.cell, order__status=Order.Status.RELEASED)
    programs = steps.exclude(program="").order_by().values_list("program", flat=True).distinct()
    return sorted(set(map(program_key, programs))) if link.by_program else []


def store_spells(link: MachineLink, changes: Iterable[Change], until: float) -> None:
    stored = list(link.cell.machine_spells.filter(machine=link.machine).reverse()[:2])[::-1]
    spells = list(stored)
    for change in changes:
        start = max(moment(change.at), spells[-1].start) if spells else moment(change.at)
        if spells and spells[-1].cause != Cause.UNKNOWN and start - spells[-1].start < BLINK:
            start = spells.pop().start
        if spells:
            spells[-1].end = start
        if not spells or (spells[-1].cause, spells[-1].alarm) != (change.cause, change.alarm):
            where = {"cell": link.cell, "machine": link.machine}
            spells.append(MachineSpell(**where, start=start, end=start, cause=change.cause, alarm=change.alarm))
    if spells:
        spells[-1].end = max(spells[-1].start, moment(until))
    MachineSpell.objects.filter(pk__in=[one.pk for one in stored if one not in spells]).delete()
    for spell in spells:
        spell.save()
