from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils import timezone

DEFAULT_LENGTH = timedelta(days=13)
MOST_DAYS = 2 * 366
PLAUSIBLE = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2999, 12, 31))]


class PeriodForm(forms.Form):
    """The days to report on; by default the two weeks up to today."""

    first = forms.DateField(label="From", required=False, validators=PLAUSIBLE)
    last = forms.DateField(label="To", required=False, validators=PLAUSIBLE)

    def clean(self) -> dict[str, Any]:
        last = self.cleaned_data.get("last") or timezone.localdate()
        first = self.cleaned_data.get("first") or last - DEFAULT_LENGTH
        if first > last:
            raise forms.ValidationError("The period ends before it begins.")
        if (last - first).days >= MOST_DAYS:
            raise forms.ValidationError("Choose a period of at most two years.")
        return {"first": first, "last": last}
