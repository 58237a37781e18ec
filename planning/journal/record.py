"""The record of who did what, and when."""

import django_filters
from django import forms
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import render
from rest_framework import serializers
from rest_framework.generics import ListAPIView

from planning.access.names import WhoFilter, display_names, name_key, with_username
from planning.access.rights import Right
from planning.models import Action
from planning.web.api.base import CellApiView
from planning.web.api.fields import SaidCodeField
from planning.web.guard import CellRequest, cell_page, page_of

PAGE_SIZE = 100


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


class ActionSerializer(serializers.ModelSerializer):
    text_said = SaidCodeField(source="text")

    class Meta:
        model = Action
        fields = ["id", "at", "who", "kind", "order", "text", "text_said"]
        read_only_fields = fields


class Actions(CellApiView, ListAPIView):
    """Who did what and when, newest first."""

    queryset = Action.objects.all()
    serializer_class = ActionSerializer
    filterset_class = ActionFilter


@cell_page(get=Right.VIEW)
def record_page(request: CellRequest) -> HttpResponse:
    order_id = Subquery(request.cell.orders.filter(number=OuterRef("order")).values("pk"))
    chosen = ActionFilter(request.GET, request.cell.actions.annotate(order_id=order_id))
    page = page_of(request, chosen.qs, PAGE_SIZE)
    return render(request, "record/record.html", {"form": chosen.form, "page": page})
