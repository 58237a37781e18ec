from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from planning.access.rights import Right
from planning.masterdata import shifts
from planning.models import ExtraShift, Holiday, ShiftPattern
from planning.models.shifts import Weekday
from planning.setup.forms import CopyDayForm, ExtraShiftForm, HolidayForm, ShiftForm
from planning.setup.pages.editing import deleting, form_for, onward, row_or_new, saved
from planning.web.guard import CellRequest, cell_page
from planning.web.submitting import accepted, form_page

# The forms of the calendar page by prefix, each with its write function and what to say afterwards.
FORMS: dict[str, tuple[Any, Any, str]] = {
    "copy": (CopyDayForm, shifts.copy_day, "Copied the shifts."),
    "holiday": (HolidayForm, shifts.add_holidays, "Added the holiday."),
    "extra": (ExtraShiftForm, shifts.add_extra_shift, "Added the extra shift."),
}


@cell_page(get=Right.VIEW, post=Right.PLAN)
def calendar(request: CellRequest) -> HttpResponse:
    cell, sent = request.cell, request.POST.get("form")
    forms = {name: form(request.POST if name == sent else None, prefix=name) for name, (form, *_) in FORMS.items()}
    if sent in FORMS:
        _, write, success = FORMS[sent]
        if accepted(forms[sent], lambda values: write(cell, request.who, **values)):
            messages.success(request, success)
            return redirect(request.path)
    patterns = list(cell.shift_patterns.all())
    if not (runs_through := shifts.runs_on_days_off(patterns)):
        del forms["holiday"].fields["stands"]
    context = {
        "runs_through": runs_through,
        "days": {day: [shift for shift in patterns if shift.weekday == day] for day in Weekday},
        "open_hours": sum(map(shifts.length, patterns)) / 60,
        "attended_hours": sum(shifts.length(shift) for shift in patterns if shift.operators) / 60,
        "usual_weeks": shifts.WEEK_CHOICES,
        "holidays": cell.holidays.filter(day__gte=timezone.localdate()),
        "extra_shifts": cell.extra_shifts.filter(end__gt=timezone.now()),
    }
    return form_page(request, "masterdata/calendar.html", context | forms)


@cell_page(post=Right.PLAN)
def usual_week(request: CellRequest) -> HttpResponse:
    shifts.add_usual_week(request.cell, request.who, request.POST.get("week", shifts.FIRST_CHOICE))
    return redirect("shifts", request.cell.code)


@cell_page(get=Right.VIEW, post=Right.PLAN)
def shift(request: CellRequest, pk: int | None = None) -> HttpResponse:
    pattern = row_or_new(request, ShiftPattern, pk)
    form = form_for(request, ShiftForm, pattern)
    if pk is None:
        form.initial["weekday"] = request.GET.get("weekday")
    if saved(request, form, shifts.save_shift, pattern):
        return onward(request, "shifts")
    return form_page(request, "masterdata/shift.html", {"form": form, "pk": pk})


shift_delete = deleting(ShiftPattern, shifts.delete_shift, "shifts")
holiday_delete = deleting(Holiday, shifts.delete_holiday, "shifts")
extra_shift_delete = deleting(ExtraShift, shifts.delete_extra_shift, "shifts")
