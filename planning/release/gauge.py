from dataclasses import dataclass


@dataclass(frozen=True)
class Gauge:
    """What is in the cell and what is ticked, against the limit. Positions are percentages of the bar."""

    label: str
    unit: str
    released: float
    total: float
    limit: float

    def position(self, value: float) -> str:
        return f"{100 * value / (1.02 * max(self.limit, self.total)):.1f}%"

    @property
    def ticked(self) -> float:
        return self.total - self.released

    @property
    def over(self) -> float:
        return max(0, round(self.total - self.limit, 4))

    @property
    def positions(self) -> dict[str, str]:
        return {name: self.position(getattr(self, name)) for name in ("released", "total", "limit", "over")}
