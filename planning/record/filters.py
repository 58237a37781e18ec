import django_filters
from django import forms
from django.db.models import Q, QuerySet

from planning.access.names import WhoFilter, display_names, name_key, with_username
from planning.models import Action


class ActionFilter(django_filters.FilterSet):
    search = django_filters.CharFilter(method="containing", label="Person, order or words")
    day = django_filters.DateFilter("at", "date", label="Day", widget=forms.DateInput({"type": "date"}))
    who = WhoFilter()
    kind = django_filters.CharFilter()
    order = django_filters.CharFilter()

    def containing(self, actions: QuerySet[Action], name: str, text: str) -> QuerySet[Action]:
        shown, key = display_names(), name_key(text)
        everyone = actions.order_by().values_list("who", flat=True).distinct()
        people = [who for who in everyone if key in name_key(with_username(shown.get(who, ""), who))]
        return actions.filter(Q(who__in=people) | Q(order__icontains=text) | Q(text__icontains=text))
