from typing import Any

from django import template
from django.utils import timezone

from planning.imports.staleness import daily_list_trouble, lists_with_bad_rows
from planning.masterdata.tool_ids.twins import twins_in
from planning.reader.kinds.orders.bad_rows import in_words

register = template.Library()


@register.inclusion_tag("imports/stale_list.html", takes_context=True)
def stale_list_warning(context: template.Context) -> dict[str, Any]:
    request = context["request"]
    skipped = [(run, in_words(run.skipped)) for run in lists_with_bad_rows(request.cell)]
    return {"request": request, "trouble": daily_list_trouble(request.cell, timezone.now()), "skipped": skipped}


@register.inclusion_tag("masterdata/twins_warning.html", takes_context=True)
def twins_warning(context: template.Context) -> dict[str, Any]:
    request = context["request"]
    return {"request": request, "twins": twins_in(request.cell)}
