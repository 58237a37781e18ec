"""Tells which operations a write gives a new or changed NC program. Their orders are proposed a first article."""

from collections.abc import Iterable, Mapping

from django.utils import timezone

from planning.models import Cell, Operation, OrderOperation, ProgramChange
from planning.models.routings import OperationFields
from planning.rulebook.spellings import operation_key, program_key

CHANGE_FIELDS = ("at", "dismissed_for", "ended_at")
Use = tuple[int, str, str]  # An item's id, an operation, and the program that it names.


class ProgramNews:
    """Where the cell `is_first_told` of programs at all, it only learns what the shop has long had."""

    def __init__(self, cell: Cell, is_first_told: bool = False) -> None:
        self.cell, self.is_first_told = cell, is_first_told
        self.changed: list[Use] = []
        self.new: list[Use] = []

    def add(self, item: int, step: OperationFields, is_new: bool) -> None:
        (self.new if is_new else self.changed).append((item, step.code, step.program))

    def compare(self, before: Mapping[str, str], steps: Iterable[Operation]) -> None:
        """Of one item, whose programs were those, by operation. One that only moves to another number is no news."""
        known = {program_key(name) for name in before.values() if name}
        had_one = {operation_key(code) for code, name in before.items() if name}
        for step in steps:
            if step.program and program_key(step.program) not in known:
                self.add(step.item_id, step, is_new=operation_key(step.code) not in had_one)

    def settled(self) -> tuple[list[Use], list[ProgramChange]]:
        """The news that counts, and the rows to save for it."""
        if not (self.changed or self.new):
            return [], []
        rows = ProgramChange.objects.filter(item__cell=self.cell).values_list("item", "program", "pk")
        stored = {(item, program): pk for item, program, pk in rows}
        new = [use for use in self._untried() if (use[0], program_key(use[2])) not in stored]
        uses, now = list(dict.fromkeys([*self.changed, *new])), timezone.now()
        keys = dict.fromkeys((item, program_key(program)) for item, _, program in uses)
        return uses, [ProgramChange(pk=stored.get(key), item_id=key[0], program=key[1], at=now) for key in keys]

    def _untried(self) -> list[Use]:
        """Not while the cell is being set up, nor where it has made the item with that program, named or not."""
        if self.is_first_told or not self.new or not self.cell.orders.exclude(released_at=None).exists():
            return []
        begun = OrderOperation.objects.filter(order__cell=self.cell).exclude(order__started_at=None).order_by()
        made = begun.values_list("order__item", "code", "program").distinct()
        named = {(item, program_key(program)) for item, _, program in made if program}
        unnamed = {(item, operation_key(code)) for item, code, program in made if not program}
        return [
            (item, code, program)
            for item, code, program in self.new
            if (item, program_key(program)) not in named and (item, operation_key(code)) not in unnamed
        ]
