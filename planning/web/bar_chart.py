"""Lays out a chart of stacked bars in groups, which `components/bar_chart.html` draws as SVG."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count
from math import ceil

WIDTH, HEIGHT = 800, 270
LEFT, TOP, BASE = 50, 22, 226
WIDEST_BAR, NARROWEST_LABELLED_BAR = 32, 17
MOST_GRID_LINES = 5
MOST_LABELS = 8


@dataclass(frozen=True)
class Series:
    style: str  # A class of charts.css.
    name: str


@dataclass(frozen=True)
class Group:
    """The bars above one label, each a stack of values from the bottom up."""

    label: str
    stacks: Sequence[Mapping[Series, float]]
    warning: str = ""


@dataclass(frozen=True)
class Block:
    series: Series
    value: float
    y: int
    height: int


@dataclass(frozen=True)
class Bar:
    x: int
    middle: int
    top: int
    total: float
    blocks: list[Block]


@dataclass(frozen=True)
class PlacedGroup:
    group: Group
    middle: int
    labelled: bool
    bars: list[Bar]


def week_label(day: date) -> str:
    return f"Week {day.isocalendar().week}"


def grid_step(tallest: float) -> int:
    steps = (base * 10**power for power in count() for base in (1, 2, 5))
    return next(step for step in steps if step * MOST_GRID_LINES >= tallest)


class BarChart:
    width, height, left, base = WIDTH, HEIGHT, LEFT, BASE

    def __init__(self, title: str, groups: Sequence[Group], unit: str = "") -> None:
        self.title, self.unit = title, unit
        stacks = [stack for group in groups for stack in group.stacks]
        self.series = list(dict.fromkeys(series for stack in stacks for series in stack))
        self.tallest = max(1, *(sum(stack.values()) for stack in stacks))
        self.total_format = "-1" if self.tallest < 10 else "0"
        self.grid = [(value, self.y(value)) for value in range(0, int(self.tallest) + 1, grid_step(self.tallest))]
        span = (WIDTH - LEFT) / len(groups)
        self.pitch = max(2, min(WIDEST_BAR, int(0.85 * span / max(len(group.stacks) for group in groups))))
        self.bar_width = max(1, self.pitch - 2)
        self.with_totals = self.pitch >= NARROWEST_LABELLED_BAR
        every = ceil(len(groups) / MOST_LABELS)
        self.columns = [
            self.column(group, round(LEFT + (index + 0.5) * span), index % every == 0)
            for index, group in enumerate(groups)
        ]

    def y(self, value: float) -> int:
        return round(BASE - (BASE - TOP) * value / self.tallest)

    def bar(self, x: int, stack: Mapping[Series, float]) -> Bar:
        blocks, below = [], 0.0
        for series, value in stack.items():
            blocks.append(Block(series, value, self.y(below + value), self.y(below) - self.y(below + value)))
            below += value
        return Bar(x, x + self.bar_width // 2, self.y(below), below, blocks)

    def column(self, group: Group, middle: int, labelled: bool) -> PlacedGroup:
        left = middle - len(group.stacks) * self.pitch // 2
        bars = [self.bar(left + index * self.pitch, stack) for index, stack in enumerate(group.stacks)]
        return PlacedGroup(group, middle, labelled, bars)
