from typing import Any, cast

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import User
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from planning.access.badges import set_badge
from planning.access.members import amend, dismiss, enrol, remove_member, roles_held
from planning.access.names import NAME_LENGTH, name_key, named
from planning.access.people import KIND, member_locked
from planning.access.rights import Actor, Right, rights_in, site_administrators
from planning.access.tokens import grant_token, revoke_token, tokens_reaching
from planning.masterdata.edits import reload
from planning.models import Badge, Role
from planning.models.fields import TEXT_LENGTH
from planning.web.guard import CellRequest, cell_page
from planning.web.submitting import accepted, editing, form_page, posted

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


@cell_page(get=Right.ADMINISTER, post=Right.ADMINISTER)
def people(request: CellRequest) -> HttpResponse:
    form = MemberForm(posted(request))
    del form.fields["site_administrator"]

    def add(values: dict[str, Any]) -> None:
        messages.success(request, f"Added {named(enrol(request.cell, Actor.of(request), values).user)}.")

    if accepted(form, add):
        return redirect(request.path)
    members = request.cell.memberships.select_related("user").prefetch_related("badges", "user__memberships")
    context = {
        "form": form,
        "members": sorted(members, key=lambda member: name_key(named(member.user))),
        "site_administrators": site_administrators(),
        "changes": request.cell.actions.filter(kind=KIND),
    }
    return form_page(request, "access/people.html", context)


def say_what_is_left(request: CellRequest, done: str, account: User) -> None:
    if roles := roles_held(account, Actor.of(request)):
        messages.warning(request, f"{done} {named(account)}, who keeps the account, and {' and '.join(roles)}.")
    else:
        messages.success(request, f"{done} {named(account)}, who is signed out and has no password or token any more.")


def after_change(request: CellRequest, actor: Actor) -> HttpResponse:
    """An administrator may just have given up the role that the list of people needs."""
    actor.user.refresh_from_db()
    if Right.ADMINISTER in rights_in(request.cell, actor.user):
        return redirect("people", request.cell.code)
    return redirect("home")


@cell_page(get=Right.ADMINISTER, post=Right.ADMINISTER)
def person(request: CellRequest, pk: int) -> HttpResponse:
    member, actor = get_object_or_404(request.cell.memberships, pk=pk), Actor.of(request)
    was_site_administrator = member.user.is_superuser
    form = MemberForm(posted(request))
    del form.fields["username"]
    if not actor.is_site_administrator:
        del form.fields["site_administrator"]
    if not actor.controls(member.user):
        del form.fields["password"]
        if member.user != actor.user:
            del form.fields["display_name"]

    def stored() -> dict[str, Any]:
        reload(member)
        account = member.user
        return {"display_name": account.first_name, "role": member.role, "site_administrator": account.is_superuser}

    def save(changes: dict[str, Any]) -> None:
        with member_locked(member):
            amend(member, actor, changes)

    if accepted(editing(form, stored), save):
        if member.user == actor.user:
            update_session_auth_hash(request, member.user)
        if was_site_administrator and not member.user.is_superuser:
            say_what_is_left(request, "Dismissed", member.user)
        else:
            messages.success(request, f"Saved {named(member.user)}.")
        return after_change(request, actor)
    return form_page(request, "access/person.html", {"form": form, "member": member})


@cell_page(post=Right.ADMINISTER)
def person_remove(request: CellRequest, pk: int) -> HttpResponse:
    member, actor = get_object_or_404(request.cell.memberships, pk=pk), Actor.of(request)
    remove_member(member, actor)
    say_what_is_left(request, "Removed", member.user)
    return after_change(request, actor)


@cell_page(post=Right.ADMINISTER)
def person_dismiss(request: CellRequest, account: int) -> HttpResponse:
    actor = Actor.of(request)
    # One who is gone from the list has just been dismissed, as by a second click.
    if leaver := site_administrators().filter(pk=account).first():
        dismiss(request.cell, actor, leaver)
        say_what_is_left(request, "Dismissed", leaver)
    return after_change(request, actor)


@cell_page(post=Right.ADMINISTER)
def badge_withdraw(request: CellRequest, pk: int) -> HttpResponse:
    badge = get_object_or_404(request.cell.badges, pk=pk)
    set_badge(badge.membership, Actor.of(request), badge.kind, "")
    messages.success(request, f"Withdrew the {badge}.")
    return redirect("person", request.cell.code, badge.membership_id)


@cell_page(get=Right.ADMINISTER, post=Right.ADMINISTER)
@never_cache
def tokens(request: CellRequest) -> HttpResponse:
    cell, actor = request.cell, Actor.of(request)
    members = sorted(cell.memberships.select_related("user"), key=lambda member: member.role != Role.API_CLIENT)
    choices = [
        (member.user.username, f"{named(member.user)}, {member.get_role_display()}")
        for member in members
        if member.user == actor.user or actor.controls(member.user)
    ]
    form = TokenForm(posted(request), choices, actor.is_site_administrator)
    context: dict[str, Any] = {"form": form, "tokens": tokens_reaching(cell)}

    def grant(values: dict[str, Any]) -> None:
        context["made"], context["key"] = grant_token(cell, actor, **values)

    # No redirect follows, since the key would have to wait for it in the session.
    if accepted(form, grant):
        return render(request, "access/token_made.html", context)
    return form_page(request, "access/tokens.html", context)


@cell_page(post=Right.ADMINISTER)
def token_revoke(request: CellRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(tokens_reaching(request.cell), pk=pk)
    revoke_token(request.cell, Actor.of(request), token)
    messages.success(request, f"Revoked {token}.")
    return redirect("tokens", request.cell.code)
