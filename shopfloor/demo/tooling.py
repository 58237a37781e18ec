"""Names for the made-up plant's tools."""

from random import Random

from planning.rulebook.model.problem import Tool

WIDE = {"Face mill Ø": (80, 100, 125, 160), "Boring head Ø": (90, 110, 140), "Disc mill Ø": (100, 125)}
SLIM = {
    "Drill Ø": (5, 6.8, 8.5, 10.2, 12, 14, 17.5, 21, 26.5),
    "Tap M": (6, 8, 10, 12, 16, 20, 24),
    "End mill Ø": (8, 10, 12, 16, 20, 25, 32),
    "Reamer Ø": (8, 10, 12, 16, 20, 25),
    "Boring bar Ø": (28, 35, 42, 50, 62),
    "Countersink Ø": (16, 25, 31),
}


def tool_name(tool: Tool, chance: Random) -> str:
    kind, sizes = chance.choice(list((WIDE if tool.slots > 1 else SLIM).items()))
    return f"{kind}{chance.choice(sizes)}"
