"""Signing in, and changing one's own password. Both check a password, so both count wrong guesses."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.contrib.auth.hashers import is_password_usable
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView, PasswordChangeView
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse, reverse_lazy

from planning.access.attempts import attempt
from planning.access.badges import stay_signed_in
from planning.access.names import name_key, names_meant
from planning.access.rights import cells_of
from planning.models import Role
from planning.rulebook.saying import Refused

logger = logging.getLogger(__name__)

# The lowest limit is for one name at one address, so that a stranger's guesses do not at once lock the owner out.
WRONG_PER_NAME_AND_ADDRESS, WRONG_PER_NAME, WRONG_PER_ADDRESS = 5, 20, 50


@contextmanager
def password_guess(limits: dict[str, int]) -> Iterator[None]:
    try:
        with attempt(limits):
            yield
    except Refused as refusal:
        logger.warning("Too many wrong passwords: %r", next(iter(limits)))
        raise ValidationError(str(refusal)) from None


class SignInForm(AuthenticationForm):
    error_messages = {**AuthenticationForm.error_messages, "invalid_login": "The username or password is wrong."}

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        assert self.request is not None
        typed = self.cleaned_data["username"]
        passwords = User.objects.filter(is_active=True).values_list("username", "password")
        meant = names_meant(typed, (name for name, password in passwords if is_password_usable(password)))
        if len(meant) == 1:
            self.cleaned_data["username"] = meant[0]
        name, address = name_key(typed), self.request.META["REMOTE_ADDR"]
        limits = {
            f"name {name} at {address}": WRONG_PER_NAME_AND_ADDRESS,
            f"name {name}": WRONG_PER_NAME,
            f"address {address}": WRONG_PER_ADDRESS,
        }
        with password_guess(limits):
            return super().clean()


class SignIn(LoginView):
    form_class = SignInForm

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        # Every page sends a stranger here, so on a new site every page leads to the first start.
        return super().dispatch(request, *args, **kwargs) if User.objects.exists() else redirect("first-start")

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        response, account = super().form_valid(form), form.get_user()
        if not account.is_superuser and set(account.memberships.values_list("role", flat=True)) == {Role.OPERATOR}:
            stay_signed_in(self.request)
        return response

    def get_default_redirect_url(self) -> str:
        codes = cells_of(self.request.user).values_list("code", flat=True)[:2]
        return reverse("cell-home", args=[codes[0]]) if len(codes) == 1 else reverse("home")


class OwnPasswordForm(PasswordChangeForm):
    def clean_old_password(self) -> str:
        with password_guess({f"own password of {self.user}": WRONG_PER_NAME_AND_ADDRESS}):
            return super().clean_old_password()

    def save(self, commit: bool = True) -> User:
        """Writing the whole row would undo a removal or dismissal that came while the passwords were being hashed."""
        unchanged = User.objects.filter(pk=self.user.pk, password=self.user.password)
        account = super().save(commit=False)
        unchanged.update(password=account.password)
        return account


class OwnPassword(SuccessMessageMixin, PasswordChangeView):
    form_class = OwnPasswordForm
    template_name = "registration/password.html"
    success_url = reverse_lazy("home")
    success_message = "Your password is changed, and you are signed out everywhere else."
