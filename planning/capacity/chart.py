"""Lays out the capacity chart, which the template draws as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from planning.capacity.periods import Period

WIDTH, HEIGHT = 900, 290
LEFT, TOP, BASE = 50, 22, 246
BAR_WIDTH = 30
MOST_GRID_LINES = 5


@dataclass(frozen=True)
class Block:
    kind: str
    y: int
    height: int


@dataclass(frozen=True)
class Bar:
    x: int
    blocks: list[Block]
    hours: float

    @property
    def middle(self) -> int:
        return self.x + BAR_WIDTH // 2

    @property
    def label_y(self) -> int:
        return self.blocks[-1].y - 5


@dataclass(frozen=True)
class Group:
    period: Period
    middle: int
    bars: list[Bar]


def grid_step(hours: float) -> int:
    return next(
        step for power in count() for base in (1, 2, 5) if (step := base * 10**power) * MOST_GRID_LINES >= hours
    )


class Chart:
    width, height, left, base, bar_width = WIDTH, HEIGHT, LEFT, BASE, BAR_WIDTH

    def __init__(self, periods: Sequence[Period]) -> None:
        self.tallest = max(1, *(max(one.needed_hours, one.available_hours, one.erp_hours or 0) for one in periods))
        self.grid = [(hours, self.y(hours)) for hours in range(0, int(self.tallest) + 1, grid_step(self.tallest))]
        self.with_erp = any(period.erp_hours is not None for period in periods)
        span = (WIDTH - LEFT) / len(periods)
        self.groups = [self.group(period, round(LEFT + (index + 0.5) * span)) for index, period in enumerate(periods)]

    def y(self, hours: float) -> int:
        return round(BASE - (BASE - TOP) * hours / self.tallest)

    def bar(self, x: int, stack: dict[str, float]) -> Bar:
        blocks, below = [], 0.0
        for kind, hours in stack.items():
            blocks.append(Block(kind, self.y(below + hours), self.y(below) - self.y(below + hours)))
            below += hours
        return Bar(x, blocks, below)

    def group(self, period: Period, middle: int) -> Group:
        stacks = [
            {"released": period.released_hours, "ready": period.ready_hours, "not-ready": period.not_ready_hours},
            {"available": period.available_hours},
        ]
        if period.erp_hours is not None:
            stacks.append({"erp": period.erp_hours})
        left = middle - len(stacks) * BAR_WIDTH // 2
        return Group(period, middle, [self.bar(left + index * BAR_WIDTH, stack) for index, stack in enumerate(stacks)])
