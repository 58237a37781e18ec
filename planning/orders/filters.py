import django_filters
from django.db.models import Q, QuerySet

from planning.models import Order


class OrderFilter(django_filters.FilterSet):
    search = django_filters.CharFilter(method="containing", label="Order, item or description")
    status = django_filters.ChoiceFilter(choices=Order.Status.choices, empty_label="Any state")
    item = django_filters.CharFilter("item__code")
    due_from = django_filters.DateFilter("due", "gte")
    due_until = django_filters.DateFilter("due", "lte")
    short = django_filters.BooleanFilter("scrapped", method="with_scrap", label="Short of parts through scrap")

    def containing(self, orders: QuerySet[Order], name: str, text: str) -> QuerySet[Order]:
        return orders.filter(Q(number__icontains=text) | Q(item__code__icontains=text) | Q(description__icontains=text))

    def with_scrap(self, orders: QuerySet[Order], name: str, short: bool) -> QuerySet[Order]:
        return orders.exclude(scrapped=0) if short else orders.filter(scrapped=0)
