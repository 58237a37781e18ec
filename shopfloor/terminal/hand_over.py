"""Notes from one shift to the next."""

from django.utils import timezone

from planning.changes import locked, record
from planning.models import Cell
from planning.rulebook.saying import say
from shopfloor.models import HandOverNote


def leave_note(cell: Cell, who: str, text: str) -> HandOverNote:
    with locked(cell):
        note, new = cell.hand_over_notes.get_or_create(who=who, text=text, read_at=None)
        if new:
            record(cell, who, "hand_over", say("terminal.note_left", text=text))
    return note


def mark_read(cell: Cell, who: str, note: HandOverNote) -> None:
    with locked(cell):
        if cell.hand_over_notes.filter(pk=note.pk, read_at=None).update(read_at=timezone.now(), read_by=who):
            record(cell, who, "hand_over", say("terminal.note_read", who=note.who))
        note.refresh_from_db()
