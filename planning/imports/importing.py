"""Takes a file for a cell, all or nothing. A preview is the import itself, rolled back, so the two cannot differ."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from datetime import timedelta
from enum import Enum, auto
from typing import Any

from django.db.models import Case, F, Q, Value, When
from django.utils import timezone

from planning.changes import changed, import_lock, locked, locked_against_imports, record
from planning.changes.writes import Writes, writing
from planning.imports.applying import handler_for
from planning.imports.effects import Effects, Verb
from planning.imports.layouts import keep_statuses, layout_for
from planning.masterdata.edits import check_cell
from planning.models import Cell, Fixture, ImportRun, Order, Tool
from planning.reader.kinds.orders.bad_rows import in_words
from planning.reader.limits import MAX_BYTES, MAX_TEXT_LENGTH
from planning.reader.read import read
from planning.reader.reading import Reading
from planning.reader.refusal import Refusal
from planning.reader.tables.glance import Glance
from planning.rulebook.saying import Refused, paragraph, say, term

Outcome = ImportRun.Outcome
WAITS_AT_MOST = timedelta(days=1)
LIMITED_KINDS = ("tools", "fixtures", "magazine")
NOT_KEPT = {"content": b"", "glance": {}}


def check_age(run: ImportRun) -> None:
    if run.at < timezone.now() - WAITS_AT_MOST:
        raise Refused(say("imports.too_old"), "too_old")


def drop_older_files(run: ImportRun) -> None:
    """An older file must not be confirmed over a newer one, and nobody's 20 MB should stay for ever."""
    too_old, waits = Q(at__lt=timezone.now() - WAITS_AT_MOST), Q(outcome=Outcome.WAITING)
    outdated = (waits & too_old) | (Q(outcome=Outcome.REFUSED) & ~Q(glance={}) & (too_old | Q(kind=run.kind)))
    if not run.partial and (run.outcome == Outcome.IMPORTED or run.source != ImportRun.Source.UPLOAD):
        outdated |= waits & Q(kind=run.kind, partial=False, at__lte=run.at)
    outcome = Case(When(waits, then=Value(Outcome.DISCARDED.value)), default=F("outcome"))
    run.cell.imports.filter(outdated).exclude(pk=run.pk).update(outcome=outcome, **NOT_KEPT)


class Mode(Enum):
    CHECK = auto()  # Reports, and leaves no trace.
    PREVIEW = auto()  # Waits for `confirm`.
    IMPORT = auto()  # Waits only where the effect is drastic.
    CONFIRMED = auto()

    @classmethod
    def of(cls, check: bool, confirmed: bool) -> "Mode":
        return cls.CHECK if check else cls.CONFIRMED if confirmed else cls.IMPORT


def offer(
    cell: Cell,
    who: str,
    kind: str,
    content: bytes,
    mode: Mode = Mode.IMPORT,
    *,
    source: str = ImportRun.Source.API,
    filename: str = "",
    partial: bool = False,
    stated: Mapping[str, Any] | None = None,
) -> ImportRun:
    """A bad file does not raise: the run that comes back says why it was refused."""
    name = "".join(filter(str.isprintable, filename))[-MAX_TEXT_LENGTH:]
    run = ImportRun(cell=cell, who=who, kind=kind, source=source, filename=name, partial=partial, stated=stated or {})
    _carry_out(run, content, mode)
    return run


def confirm(cell: Cell, who: str, run: ImportRun, create_missing: bool = False) -> ImportRun:
    """Import a waiting file. Where it would now do something else than its preview showed, it waits again."""
    with import_lock(cell):
        run.refresh_from_db()
        if run.outcome == Outcome.WAITING:
            check_age(run)
            run.cell, run.who = cell, who
            run.stated |= {"create_missing": True} if create_missing else {}
            _carry_out(run, bytes(run.content), Mode.CONFIRMED)
        elif run.outcome != Outcome.IMPORTED:
            code = "imports.was_refused" if run.outcome == Outcome.REFUSED else "imports.was_discarded"
            raise Refused(say(code), "not_waiting")
    return run


def read_again(cell: Cell, who: str, run: ImportRun, stated: Mapping[str, Any]) -> ImportRun:
    """A new preview of a waiting or refused file, with other columns or settings."""
    with import_lock(cell):
        run.refresh_from_db()
        if not run.content:
            raise Refused(say("imports.not_kept"), "not_waiting")
        check_age(run)
        run.cell, run.who, run.stated = cell, who, dict(stated)
        _carry_out(run, bytes(run.content), Mode.PREVIEW)
    return run


def discard(cell: Cell, who: str, run: ImportRun) -> ImportRun:
    with locked_against_imports(cell):
        waiting = cell.imports.filter(pk=run.pk, outcome=Outcome.WAITING)
        if waiting.update(outcome=Outcome.DISCARDED, **NOT_KEPT):
            record(cell, who, "import", say("imports.discarded", kind=term(run.kind)))
        run.refresh_from_db()
    if run.outcome == Outcome.IMPORTED:
        raise Refused(say("imports.imported_already"), "not_waiting")
    return run


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Each of its passes over a large import's rows would stall every thread for most of a second, and free nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def _carry_out(run: ImportRun, content: bytes, mode: Mode) -> None:
    run.content, run.glance, glance = b"", {}, Glance()
    try:
        layout = replace(layout_for(run.cell, run.kind, run.stated), filename=run.filename)
        try:
            reading = read(run.kind, content, layout, glance)
        finally:
            run.unknown_statuses = glance.unknown_statuses
        with import_lock(run.cell):
            _try(run, reading, mode, content, glance)
    except Refused as refusal:
        _refuse(run, refusal)
        if mode is Mode.CHECK:
            return
        if run.source == ImportRun.Source.UPLOAD and 0 < len(content) <= MAX_BYTES:  # It can be read in another way.
            drop_older_files(run)
            run.content, run.glance = content, asdict(glance)
        run.save()


def _try(run: ImportRun, reading: Reading, mode: Mode, content: bytes, glance: Glance) -> None:
    with writing(run.cell) as writes:
        effects = handler_for(run.kind).apply(run.cell, reading, run.partial, writes)
        fingerprint = effects.fingerprint
        _settle_lacking(run, reading, effects, writes)
        writes.flush()
        if run.kind in LIMITED_KINDS and effects.changes_anything:
            check_cell(run.cell)
        as_previewed = not run.fingerprint or run.fingerprint == fingerprint
        if (mode is Mode.CONFIRMED and as_previewed) or (mode is Mode.IMPORT and not effects.question):
            _describe(run, Outcome.IMPORTED, reading, effects)
            _keep(run, effects)
            return
        writes.roll_back()
    _describe(run, Outcome.CHECKED if mode is Mode.CHECK else Outcome.WAITING, reading, effects)
    if mode is not Mode.CHECK:
        with locked(run.cell):
            run.fingerprint, run.content, run.glance = fingerprint, content, asdict(glance)
            _keep(run, effects)


def _settle_lacking(run: ImportRun, reading: Reading, effects: Effects, writes: Writes) -> None:
    """Adds the tools and fixtures that the file names, if that was asked for, and else says which they are."""
    lacking, run.lacking = effects.lacking, {}
    if lacking and run.stated.get("create_missing"):
        writes.lock()  # A machine's report may add a tool too.
        tools, fixtures = lacking.as_rows(run.cell, reading.layout.default_fixture)
        Tool.objects.bulk_create(tools, ignore_conflicts=True)
        Fixture.objects.bulk_create(fixtures)
        for fixture in fixtures:
            name = say("imports.fixture", name=fixture)
            effects.add(Verb.ADDED, name, say("imports.fixture_count", count=fixture.count))
        for tool in tools:
            effects.add(Verb.ADDED, say("imports.tool", name=tool))
        effects.replan = True
    elif lacking:
        run.lacking = lacking._asdict()
        effects.note("imports.tools_lacking", lacking.tools)
        effects.note("imports.fixtures_lacking", lacking.fixtures)


def _describe(run: ImportRun, outcome: Outcome, reading: Reading, effects: Effects) -> None:
    run.outcome, run.summary, run.counts, run.changes = outcome, effects.summary, effects.counts, effects.listed
    run.question, run.notes, run.sample = effects.question, reading.notes + effects.notes, reading.sample()
    run.faults, run.skipped = [fault._asdict() for fault in reading.faults], list(reading.skipped)
    if run.skipped:
        run.summary = paragraph(run.summary, say("imports.rows_skipped"), in_words(run.skipped))


def _keep(run: ImportRun, effects: Effects) -> None:
    cell = run.cell
    drop_older_files(run)
    if run.outcome == Outcome.IMPORTED:
        record(cell, run.who, "import", say("imports.imported", kind=term(run.kind), summary=run.summary))
        keep_statuses(cell, run.who, run.stated.get("statuses", {}))
    run.save()
    if run.outcome == Outcome.IMPORTED and effects.replan:
        has_work = cell.orders.filter(status=Order.Status.RELEASED).exists()
        changed(cell, replan=say("imports.new_data", kind=term(run.kind)) if has_work else "")


def _refuse(run: ImportRun, refusal: Refused) -> None:
    run.outcome, run.skipped = Outcome.REFUSED, []
    run.counts, run.changes, run.question, run.sample, run.lacking = {}, [], "", [], {}
    run.summary = refusal.message
    run.faults = [fault._asdict() for fault in refusal.faults] if isinstance(refusal, Refusal) else []
