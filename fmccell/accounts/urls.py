from django.contrib.auth.views import LogoutView
from django.urls import path

from fmccell.accounts.first_start import first_start
from fmccell.accounts.signing_in import OwnPassword, SignIn
from planning.web.submitting.pages import counts_once

urlpatterns = [
    path("first-start/", first_start, name="first-start"),
    path("sign-in/", SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("password/", counts_once(OwnPassword.as_view()), name="password"),
]
