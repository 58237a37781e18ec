"""Tool life, which each tool counts in its own unit: cutting minutes, or uses."""

from collections.abc import Mapping
from math import inf

from planning.rulebook.model.problem import Operation, Tool

LIFE_TOLERANCE = 1e-6


def full_life(tool: Tool) -> float:
    """The life in a fresh tool and its sister copies."""
    return inf if tool.life is None else tool.life * tool.copies


def life_at_start(tool: Tool) -> float:
    return full_life(tool) if tool.life_left is None or tool.life is None else tool.life_left


def wear_of(operation: Operation, tools: Mapping[str, Tool]) -> dict[str, float]:
    """What one load takes of each monitored tool. Every place for a part on its pallet is a use."""
    monitored = (tools[name] for name in operation.tools if name in tools and tools[name].life is not None)
    wear = {
        tool.id: operation.tool_minutes.get(tool.id, 0) if tool.life_uses is None else operation.parts_per_load
        for tool in monitored
    }
    return {name: amount for name, amount in wear.items() if amount}
