from typing import Any, cast

from django import forms
from django.http import QueryDict

from planning.access.names import NAME_LENGTH
from planning.models import Badge, Role
from planning.models.fields import TEXT_LENGTH

PASSWORD_LENGTH = 256


def password_field(label: str, help_text: str = "", required: bool = False) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(
        label=label, help_text=help_text, required=required, strip=False, max_length=PASSWORD_LENGTH, widget=widget
    )


class MemberForm(forms.Form):
    username = forms.CharField(max_length=NAME_LENGTH, help_text="New, or an account from another cell.")
    display_name = forms.CharField(
        max_length=NAME_LENGTH, required=False, help_text="Shown on the screens, such as Anna de Vries."
    )
    role = forms.ChoiceField(choices=Role.choices, initial=Role.OPERATOR)
    password = password_field("Password", "To sign in. Not needed for a badge, a PIN or a token.")
    badge = forms.CharField(required=False, help_text="Scan it here.", widget=forms.TextInput({"autocomplete": "off"}))
    pin = forms.CharField(
        label="PIN",
        required=False,
        help_text="4 to 12 digits.",
        widget=forms.TextInput({"autocomplete": "off", "inputmode": "numeric"}),
    )
    site_administrator = forms.BooleanField(required=False, help_text="Has every right in every cell.")

    def clean(self) -> dict[str, Any]:
        """Secrets are never shown, so an empty field means "as it is". Withdrawing has a button of its own."""
        if "display_name" not in self.data:
            self.cleaned_data.pop("display_name", None)
        return {name: value for name, value in self.cleaned_data.items() if value or name not in Badge.Kind.values}


class TokenForm(forms.Form):
    name = forms.CharField(max_length=TEXT_LENGTH, help_text="What uses it, such as the nightly export.")
    username = forms.ChoiceField(label="Acts as", help_text="It has this account's role.")
    import_only = forms.BooleanField(label="Only import files and poll events", required=False, initial=True)
    all_cells = forms.BooleanField(label="Valid in all the account's cells", required=False)

    def __init__(self, data: QueryDict | None, accounts: list[tuple[str, str]], site_wide: bool) -> None:
        super().__init__(data)
        cast(forms.ChoiceField, self.fields["username"]).choices = accounts
        if not site_wide:
            del self.fields["all_cells"]
