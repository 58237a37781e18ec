"""A new site has no account, and no default password. Whoever may run the server creates the first."""

from ipaddress import ip_address
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.shortcuts import redirect
from django.utils.crypto import constant_time_compare, salted_hmac
from django.views.decorators.http import require_http_methods

from planning.access.attempts import attempt
from planning.access.names import NAME_LENGTH
from planning.access.people import accounts_locked, new_account, put_password
from planning.rulebook.saying import Refused, say
from planning.setup.pages.people import password_field
from planning.web.submitting import accepted, form_page, posted

WRONG_CODES_ALLOWED = 10
LOCAL_NAMES = ("localhost", "127.0.0.1", "[::1]")
PROXY_HEADERS = ("Forwarded", "Via", "X-Forwarded-For", "X-Real-IP")


def setup_code() -> str:
    """The same in every process of the site, and worth nothing once there is an account."""
    digits = salted_hmac("first start", "", algorithm="sha256").hexdigest().upper()
    return "-".join(digits[start : start + 4] for start in range(0, 12, 4))


def announce_first_start() -> None:
    if not User.objects.exists():
        print(f"First start: open the site to create the administrator. Set-up code: {setup_code()}", flush=True)


def at_the_server(request: HttpRequest) -> bool:
    """A proxy also connects from loopback, so every sign of one counts against the request."""
    if settings.TRUSTED_PROXY or any(header in request.headers for header in PROXY_HEADERS):
        return False
    host, _ = split_domain_port(request.get_host())
    return host in LOCAL_NAMES and ip_address(request.META["REMOTE_ADDR"]).is_loopback


def check_setup_code(request: HttpRequest, typed: str) -> None:
    with attempt({f"set-up code {request.META['REMOTE_ADDR']}": WRONG_CODES_ALLOWED}):
        if not constant_time_compare(typed.upper().replace("-", ""), setup_code().replace("-", "")):
            raise ValidationError({"setup_code": "That is not the code that the server printed."})


def create_administrator(username: str, password: str) -> User:
    with accounts_locked():
        if User.objects.exists():
            raise Refused(say("access.administrator_exists"), "administrator_exists")
        account = new_account(username)
        account.is_superuser = True
        put_password(account, password)
    return account


class AdministratorForm(forms.Form):
    setup_code = forms.CharField(label="Set-up code", help_text="The server printed it when it started.")
    username = forms.CharField(max_length=NAME_LENGTH)
    password = password_field("Password", "At least 8 characters, and not a common one.", required=True)
    again = password_field("Password again", required=True)

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.cleaned_data.get("password"):
            raise ValidationError("The two passwords differ.")


@require_http_methods(["GET", "HEAD", "POST"])
def first_start(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("sign-in")
    form = AdministratorForm(posted(request))
    if at_the_server(request):
        del form.fields["setup_code"]

    def create(values: dict[str, Any]) -> None:
        if "setup_code" in form.fields:
            check_setup_code(request, values["setup_code"])
        login(request, create_administrator(values["username"], values["password"]))

    if accepted(form, create):
        return redirect("new-cell")
    return form_page(request, "registration/first_start.html", {"form": form})
