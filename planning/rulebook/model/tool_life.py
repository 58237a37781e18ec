"""Tool life, which each tool counts in its own unit: cutting minutes, or uses."""

from collections.abc import Mapping
from math import inf
from typing import Any

from planning.rulebook.model.problem import Operation, Tool

LIFE_TOLERANCE = 1e-6


def full_life(tool: Tool) -> float:
    """The life in a fresh tool and its sister copies."""
    return inf if tool.life is None else tool.life * tool.copies


def life_at_start(tool: Tool) -> float:
    return full_life(tool) if tool.life_left is None or tool.life is None else tool.life_left


def wear_in(tool: Any, operation: Any) -> float:
    """What one load takes of a tool, as a problem or the tables have them. Every place for a part is a use."""
    if tool.life is None:
        return 0
    return operation.tool_minutes.get(tool.code, 0) if tool.life_uses is None else operation.parts_per_load


def wear_of(operation: Operation, tools: Mapping[str, Tool]) -> dict[str, float]:
    """By monitored tool."""
    return {name: wear for name in operation.tools if name in tools and (wear := wear_in(tools[name], operation))}
