from django.urls import path

from planning.access import pages as views
from planning.access.api import Members, OneMember, OneToken, Tokens

pages = [
    path("setup/people/", views.people, name="people"),
    path("setup/people/<int:pk>/", views.person, name="person"),
    path("setup/people/<int:pk>/remove/", views.person_remove, name="person-remove"),
    path("setup/badges/<int:pk>/withdraw/", views.badge_withdraw, name="badge-withdraw"),
    path("setup/tokens/", views.tokens, name="tokens"),
    path("setup/tokens/<int:pk>/revoke/", views.token_revoke, name="token-revoke"),
]
api = [
    path("members/", Members.as_view(), name="members"),
    path("members/<int:pk>/", OneMember.as_view(), name="member"),
    path("tokens/", Tokens.as_view(), name="tokens"),
    path("tokens/<int:pk>/", OneToken.as_view(), name="token"),
]
