"""Lays out one comparison for `what_if/chart.html`: two bars with their intervals, and the difference around zero."""

from dataclasses import dataclass

from shopfloor.simulation.comparison import Comparison, Estimate

LEFT, WIDTH = 92, 216
ZERO = LEFT + WIDTH // 2
ROWS = (18, 46, 88)


@dataclass(frozen=True)
class Mark:
    label: str
    y: int
    x: int
    low: int
    high: int
    figure: str
    interval: str


class IntervalChart:
    left, right, zero = LEFT, LEFT + WIDTH, ZERO

    def __init__(self, comparison: Comparison) -> None:
        self.title, self.verdict = comparison.measure.title, comparison.verdict
        self.decimals = comparison.measure.decimals
        today, changed, difference = comparison.today, comparison.changed, comparison.difference
        scale = WIDTH / (max(today.high, changed.high) or 1)
        self.today = self._mark("Today", ROWS[0], today, LEFT, scale)
        self.changed = self._mark("Changed", ROWS[1], changed, LEFT, scale)
        reach = max(-difference.low, difference.high, 10**-self.decimals)
        self.difference = self._mark("Difference", ROWS[2], difference, ZERO, WIDTH / 2 / reach, sign="+")
        self.marks = self.today, self.changed, self.difference

    def _mark(self, label: str, y: int, estimate: Estimate, origin: int, scale: float, sign: str = "") -> Mark:
        values = [estimate.mean, estimate.low if sign else max(0, estimate.low), estimate.high]
        x, low, high = (round(origin + scale * value) for value in values)
        figure, *ends = (f"{value:{sign}z.{self.decimals}f}".replace("-", "\N{MINUS SIGN}") for value in values)
        return Mark(label, y, x, low, high, figure, " to ".join(ends))
