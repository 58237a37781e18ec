"""Stores an import's rows, all or none, while keeping bookings waiting as briefly as it can.

Turning 100,000 rows into SQL takes many seconds. They go into temporary tables first, which locks nothing, and each
table is then copied over by one statement.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models import BooleanField, CharField, Field, FloatField, ForeignKey, IntegerField, Model

from planning.changes import locked
from planning.models import Cell
from planning.models.fields import SaidField

LONG_WRITE_SECONDS = 0.5
CACHE_KILOBYTES = 128_000
STORED_AS_THEY_ARE = (BooleanField, CharField, FloatField, ForeignKey, IntegerField)


@contextmanager
def writing(cell: Cell) -> Iterator["Writes"]:
    """Use it under `import_lock`. What is saved is committed at the end, unless an exception or `roll_back` says no."""
    with ExitStack() as stack:
        writes = Writes(cell, stack)
        stack.callback(writes.drop_tables)
        yield writes
        writes.flush()
    if time.monotonic() - writes.began_writing > LONG_WRITE_SECONDS:
        # Those who waited go first. What follows frees a great many objects, and stalls them once more.
        time.sleep(LONG_WRITE_SECONDS)


class Writes:
    def __init__(self, cell: Cell, stack: ExitStack) -> None:
        self.cell, self.stack = cell, stack
        self.database = connections[DEFAULT_DB_ALIAS]
        self.is_locked = self.is_rolled_back = False
        self.began_writing = 0.0
        self.tables: list[str] = []
        self.before_lock: list[str] = []
        self.after_lock: list[str] = []

    def save(self, rows: Sequence[Model], fields: Sequence[str], *, shared: bool = False) -> None:
        """Insert the new rows, which get their ids at once, and update `fields` of the others.

        Rows that a booking may write too are `shared`. No row can be read back before `flush`.
        """
        if not rows:
            return
        meta, quote = rows[0]._meta, self.database.ops.quote_name
        new = [row for row in rows if row.pk is None]
        for row, pk in zip(new, self._reserve_ids(meta.db_table, len(new)), strict=True):
            row.pk = pk
        all_fields = list(meta.concrete_fields)
        staged = self._stage(meta.db_table, all_fields, rows)
        updated = [quote(str(field.column)) for field in all_fields if field.name.removesuffix("_said") in fields]
        self._do(
            # SQLite needs the WHERE to tell the ON from that of a join.
            f"INSERT INTO {quote(meta.db_table)} ({self._columns(all_fields)}) SELECT * FROM {staged} WHERE true "
            f"ON CONFLICT ({self._columns([meta.pk])}) "
            f"DO UPDATE SET {', '.join(f'{column} = excluded.{column}' for column in updated)}",
            shared,
        )

    def update(self, rows: Sequence[Model], **texts: str) -> None:
        """Give them all the same values, which is much quicker than to save each."""
        if rows:
            quote, literal = self.database.ops.quote_name, self.database.schema_editor().quote_value
            values = ", ".join(f"{quote(column)} = {literal(text)}" for column, text in texts.items())
            self._do(f"UPDATE {quote(rows[0]._meta.db_table)} SET {values} WHERE {self._among(rows)}", shared=False)

    def delete(self, rows: Sequence[Model]) -> None:
        """Of rows that nothing refers to."""
        if rows:
            table = self.database.ops.quote_name(rows[0]._meta.db_table)
            self._do(f"DELETE FROM {table} WHERE {self._among(rows)}", shared=False)

    def lock(self) -> None:
        """Write all but the shared rows, and take the cell's lock. Read nothing that bookings change before this."""
        if self.is_locked:
            return
        self.began_writing = time.monotonic()
        if self.database.vendor == "sqlite":
            self.stack.enter_context(self._large_cache())
        self.stack.enter_context(transaction.atomic())
        self.stack.callback(self._roll_back_if_asked)
        self._execute(*self.before_lock)
        if self.database.vendor == "postgresql":
            self.database.check_constraints()  # Or the commit would check the foreign keys, under the lock.
        self.stack.enter_context(locked(self.cell))
        self.is_locked = True

    def flush(self) -> None:
        self.lock()
        self._execute(*self.after_lock)
        self.after_lock.clear()

    def roll_back(self) -> None:
        self.is_rolled_back = True

    def drop_tables(self) -> None:
        self._execute(*(f"DROP TABLE IF EXISTS {name}" for name in self.tables))

    @contextmanager
    def _large_cache(self) -> Iterator[None]:
        """With the usual 2 MB, SQLite would write the same pages of an index to disk again and again."""
        with self.database.cursor() as cursor:
            (usual,) = cursor.execute("PRAGMA cache_size").fetchone()
        self._execute(f"PRAGMA cache_size = -{CACHE_KILOBYTES}")
        try:
            yield
        finally:
            self._execute(f"PRAGMA cache_size = {usual}")

    def _roll_back_if_asked(self) -> None:
        if self.is_rolled_back:
            transaction.set_rollback(True)

    def _do(self, statement: str, shared: bool) -> None:
        if self.is_locked:
            self._execute(statement)
        else:
            (self.after_lock if shared else self.before_lock).append(statement)

    def _among(self, rows: Sequence[Model]) -> str:
        meta = rows[0]._meta
        return f"{self._columns([meta.pk])} IN (SELECT * FROM {self._stage(meta.db_table, [meta.pk], rows)})"

    def _stage(self, table: str, fields: Sequence[Field], rows: Sequence[Model]) -> str:
        name, source = f"staged_import_{len(self.tables)}", self.database.ops.quote_name(table)
        self.tables.append(name)
        self._execute(f"CREATE TEMPORARY TABLE {name} AS SELECT {self._columns(fields)} FROM {source} WHERE false")
        readers = [self._reader(field) for field in fields]
        with self.database.cursor() as cursor:
            if self.database.vendor == "postgresql":
                with self.database.wrap_database_errors, cursor.copy(f"COPY {name} FROM STDIN") as copy:
                    for row in rows:
                        copy.write_row([read(row) for read in readers])
                return name
            size = self.database.ops.bulk_batch_size(list(fields), rows)
            one_row = f"({', '.join(['%s'] * len(fields))})"
            for batch in (rows[at : at + size] for at in range(0, len(rows), size)):
                values = [read(row) for row in batch for read in readers]
                cursor.execute(f"INSERT INTO {name} VALUES {', '.join([one_row] * len(batch))}", values)
        return name

    def _reader(self, field: Field) -> Callable[[Model], Any]:
        value_of = attrgetter(field.attname)
        if isinstance(field, STORED_AS_THEY_ARE):
            return value_of
        if isinstance(field, SaidField):
            return lambda row: field.get_db_prep_save(field.pre_save(row, False), self.database)
        return lambda row: field.get_db_prep_save(value_of(row), self.database)

    def _reserve_ids(self, table: str, count: int) -> Sequence[int]:
        if not count:
            return []
        with transaction.atomic(), self.database.cursor() as cursor:
            if self.database.vendor == "postgresql":
                cursor.execute("SELECT pg_get_serial_sequence(%s, 'id')", [table])
                cursor.execute("SELECT nextval(%s) FROM generate_series(1, %s)", [cursor.fetchone()[0], count])
                return [pk for (pk,) in cursor.fetchall()]
            cursor.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = %s", [table])
            (last,) = cursor.fetchone()
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last + count])
            return range(last + 1, last + count + 1)

    def _columns(self, fields: Sequence[Field]) -> str:
        return ", ".join(self.database.ops.quote_name(str(field.column)) for field in fields)

    def _execute(self, *statements: str) -> None:
        with self.database.cursor() as cursor:
            for statement in statements:
                cursor.execute(statement)
