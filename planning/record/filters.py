import django_filters
from django import forms
from django.db.models import Q, QuerySet

from planning.models import Action


class ActionFilter(django_filters.FilterSet):
    search = django_filters.CharFilter(method="containing", label="Person, order or words")
    day = django_filters.DateFilter("at", "date", label="Day", widget=forms.DateInput({"type": "date"}))
    who = django_filters.CharFilter()
    kind = django_filters.CharFilter()
    order = django_filters.CharFilter()

    def containing(self, actions: QuerySet[Action], name: str, text: str) -> QuerySet[Action]:
        return actions.filter(Q(who__icontains=text) | Q(order__icontains=text) | Q(text__icontains=text))
