from typing import Any

from django import forms
from django.core.validators import validate_email

from planning.setup.forms import FoldingForm
from planning.setup.typed_lists import TypedList
from shopfloor.link.linking import LINK_SETTINGS, ROUTE_SETTINGS
from shopfloor.models import AlertRoute, MachineLink


class LinkForm(FoldingForm):
    other_programs = TypedList("WARMUP, O9000", label="Programs that are no load", max_length=5000)
    fold, folded = "What to go by", LINK_SETTINGS[2:]

    class Meta:
        model = MachineLink
        fields = LINK_SETTINGS


class Addresses(TypedList):
    def read(self, part: str) -> list[Any]:
        try:
            validate_email(part)
        except forms.ValidationError:
            raise self.unreadable(part) from None
        return [part]


class RouteForm(forms.ModelForm):
    emails = Addresses("supervisor@example.com", label="E-mail to", max_length=2000)

    class Meta:
        model = AlertRoute
        fields = ROUTE_SETTINGS

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["service"].required = False

    def clean_service(self) -> str:
        return self.cleaned_data["service"] or self.initial["service"]
