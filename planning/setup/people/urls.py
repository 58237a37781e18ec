from django.urls import path

from planning.setup.people import pages as views
from planning.setup.people.api import Members, OneMember, OneSiteAdministrator, OneToken, Tokens

pages = [
    path("setup/people/", views.people, name="people"),
    path("setup/people/<int:pk>/", views.person, name="person"),
    path("setup/people/<int:pk>/remove/", views.person_remove, name="person-remove"),
    path("setup/people/site-administrators/<int:account>/dismiss/", views.person_dismiss, name="person-dismiss"),
    path("setup/badges/<int:pk>/withdraw/", views.badge_withdraw, name="badge-withdraw"),
    path("setup/tokens/", views.tokens, name="tokens"),
    path("setup/tokens/<int:pk>/revoke/", views.token_revoke, name="token-revoke"),
]
api = [
    path("members/", Members.as_view(), name="members"),
    path("members/<int:pk>/", OneMember.as_view(), name="member"),
    path("members/site-administrators/<int:account>/", OneSiteAdministrator.as_view(), name="site-administrator"),
    path("tokens/", Tokens.as_view(), name="tokens"),
    path("tokens/<int:pk>/", OneToken.as_view(), name="token"),
]
