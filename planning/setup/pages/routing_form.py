"""Lines up the operations of a posted item form with the routing as it is stored by now."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import Any

from django.http import QueryDict

from planning.masterdata.edits import Values
from planning.masterdata.routings import MOST_OPERATIONS
from planning.models import Cell
from planning.rulebook.spellings import operation_key
from planning.setup.forms import OperationForm, RoutingForms
from planning.web.submitting import changes
from planning.web.submitting.editing import SHOWN, Texts, editing, is_same, sealed, shown_in, texts_of, typed_in


@dataclass(eq=False)
class Pairing:
    posted: OperationForm | None  # None for one that someone else has added.
    stored: Values | None  # None for one that its user adds.

    @property
    def shown(self) -> Texts:
        return (self.posted and shown_in(self.posted)) or {}

    @property
    def typed(self) -> Texts:
        return {name: typed_in(self.posted, name) for name in self.posted.fields} if self.posted else {}


class RoutingEdit:
    """Each operation is a form of its own, so that changes are told apart by operation and field."""

    def __init__(self, data: QueryDict | None, stored: Sequence[Values], cell: Cell, is_edit: bool) -> None:
        self.clashes: list[str] = []
        options = {"machines": cell.machines, "known_tools": list(cell.tools.values_list("code", flat=True))}
        self.forms: Any = RoutingForms(data, form_kwargs=options)
        initial: list[Values] = [{**values, "ORDER": place} for place, values in enumerate(stored, 1)]
        if data and is_edit and SHOWN in data and self.forms.management_form.is_valid():
            steps = self._in_order(self._paired(initial), initial)
            data, initial = self._data_of(steps), [step.stored or {} for step in steps]
        self.forms = RoutingForms(data, initial=initial, form_kwargs=options)
        for form in self.forms.initial_forms if is_edit else ():
            # The item's own form looks again under the lock, for all of them.
            editing(form, (form.initial or {}).copy)
            for name, clash in form.edit.clashes.items():
                self.clashes.append(f"Operation {form.initial['code']}, {form[name].label.lower()}: {clash}")

    def operations(self) -> list[Values]:
        """What its user left alone is as stored, even where the form cannot write it exactly so."""
        return [form.operation_values(changes(form)) for form in self.forms.ordered_forms]

    def _paired(self, stored: Sequence[Values]) -> list[Pairing]:
        left, steps = list(stored), [Pairing(form, None) for form in self.forms]
        for step in steps:
            step.stored = _take(left, step.shown.get("code") or "")
        for step in (step for step in steps if step.shown.get("code") and step.stored is None):
            step.stored = _take_renumbered(left, step.shown, self.forms.empty_form)
        steps = [step for step, form in zip(steps, self.forms, strict=True) if self._stays(step, form)]
        for step in (step for step in steps if not step.shown.get("code")):
            step.stored = _take(left, step.typed["code"] or "")  # Someone else may have added the same one.
        return steps + [Pairing(None, operation) for operation in left]

    def _stays(self, step: Pairing, form: OperationForm) -> bool:
        """On the form, if only to be removed by it."""
        code, is_removed = step.shown.get("code"), bool(step.typed.get("DELETE"))
        if not code:
            return not is_removed and (shown_in(form) is not None or form.has_changed())
        if step.stored is None:
            if is_removed or not _differs(form, step.typed):
                return False
            advice = "Save again to put it back, or tick “Remove this operation”."
            self.clashes.append(f"Someone else has removed operation {code} meanwhile. {advice}")
        elif is_removed and _differs(form, texts_of(form, step.stored)):
            self.clashes.append(f"Someone else has changed operation {code} meanwhile. Save again to remove it.")
        return True

    def _in_order(self, steps: list[Pairing], stored: Sequence[Values]) -> list[Pairing]:
        """The order is that of whoever changed it. The other's additions follow what they followed."""
        typed = sorted((step for step in steps if step.posted), key=lambda step: _place(step.typed))
        now = [step for operation in stored for step in steps if step.stored is operation]
        theirs = [step for step in now if step.shown.get("code")]
        mine = [step for step in typed if step in theirs]
        shown = sorted(theirs, key=lambda step: _place(step.shown))
        if mine != shown and theirs not in (shown, mine):
            order = ", ".join(operation["code"] for operation in stored)
            self.clashes.append(f"Someone else has changed the order of the operations to {order} meanwhile.")
        merged, other = (now, typed) if mine == shown else (typed, now)
        for before, step in pairwise([None, *other]):
            if step and step not in merged:
                is_last = step.posted and _place(step.typed) == inf
                merged.insert(len(merged) if is_last else merged.index(before) + 1 if before else 0, step)
        return merged

    def _data_of(self, steps: Sequence[Pairing]) -> QueryDict:
        data, blank, count = QueryDict(mutable=True), self.forms.empty_form, len(steps)
        for place, step in enumerate(steps):
            stored = texts_of(blank, step.stored or {})
            texts, shown = (step.typed, step.shown) if step.posted else (stored, stored)
            if not shown.get("code"):
                shown = dict.fromkeys(stored)  # Against someone else's addition, each field that differs is a clash.
            # The order is settled above, and is no clash of this one operation.
            texts = {**texts, "ORDER": str(place + 1), SHOWN: sealed({**shown, "ORDER": stored.get("ORDER")})}
            data.update({f"form-{place}-{name}": text for name, text in texts.items() if text is not None})
        spare = texts_of(blank, {name: blank[name].initial for name in blank.fields})
        data.update({f"form-{count}-{name}": text for name, text in spare.items()})
        data.update({"form-INITIAL_FORMS": str(count), "form-TOTAL_FORMS": str(count + (count < MOST_OPERATIONS))})
        return data


def _take(operations: list[Values], code: str) -> Values | None:
    alike = [one for one in operations if operation_key(one["code"]) == operation_key(code.strip())]
    found = min(alike, key=lambda one: one["code"] != code, default=None)
    if found:
        operations.remove(found)
    return found


def _take_renumbered(operations: list[Values], shown: Texts, form: OperationForm) -> Values | None:
    for one in operations:
        texts = texts_of(form, one)
        if all(texts[name] == shown.get(name) for name in ("fixture", "program", "tool_list", "minutes")):
            operations.remove(one)
            return one
    return None


def _differs(form: OperationForm, texts: Texts) -> bool:
    """From what the form showed."""
    shown = shown_in(form) or {}
    names = (name for name in form.fields.keys() & shown.keys() - {"ORDER"} if texts.get(name) is not None)
    return any(not is_same(form.fields[name], texts[name], shown.get(name)) for name in names)


def _place(texts: Texts) -> float:
    try:
        return float(texts.get("ORDER") or inf)
    except ValueError:
        return inf
