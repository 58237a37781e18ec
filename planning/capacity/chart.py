"""Hours needed beside hours available, as a chart."""

from collections.abc import Sequence

from planning.capacity.periods import Period
from planning.web.bar_chart import BarChart, Group, Series, day_label, week_label

RELEASED, READY, NOT_READY = Series("dark", "In the cell"), Series("medium", "Ready"), Series("hatched", "Not ready")
AVAILABLE, ERP = Series("outlined", "Available"), Series("dashed", "MAPICS's figure")


def group(period: Period, weekly: bool) -> Group:
    stacks = [
        {RELEASED: period.released_hours, READY: period.ready_hours, NOT_READY: period.not_ready_hours},
        {AVAILABLE: period.available_hours},
    ]
    if period.erp_hours is not None:
        stacks.append({ERP: period.erp_hours})
    label = week_label(period.day) if weekly else day_label(period.day)
    return Group(label, stacks, f"{period.short_hours:.1f} h short" if period.short_hours else "")


def capacity_chart(periods: Sequence[Period], weekly: bool = False) -> BarChart:
    return BarChart("Hours needed beside hours available", [group(period, weekly) for period in periods], "h")
