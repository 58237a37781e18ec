"""Problem files and plan files, as docs/model.md describes them."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from planning.rulebook.model.plan import Figures, Plan, PlannedLoad, Task, TaskKind
from planning.rulebook.model.problem import LoadKey, Problem, ProblemError
from planning.rulebook.model.records import as_object, decode, encode
from shopfloor.engine.checks.consistency import check_consistency

PALLET_TASKS = (TaskKind.CLAMP, TaskKind.UNCLAMP)
CORE_TASKS = ("clamp", "unclamp", "prepare_tool", "change_tool")
NO_LOAD = LoadKey("", "", 0)  # A plan from elsewhere need not say which load a tool task serves.


def read_problem(path: str | Path) -> Problem:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise ProblemError(f"Cannot read {path}: {error.strerror}.") from None
    return parse_problem(content)


def parse_problem(content: bytes) -> Problem:
    """Reads a problem file in UTF-8, UTF-16 or UTF-32, with or without a byte order mark."""
    if not content.strip():
        raise ProblemError("The file is empty.")
    try:
        data = json.loads(content, object_pairs_hook=_without_repeated_keys)
    except ProblemError:
        raise
    except UnicodeDecodeError:
        raise ProblemError("The file is not text in UTF-8 or UTF-16.") from None
    except RecursionError:
        raise ProblemError("The file is nested too deeply to be a problem file.") from None
    except ValueError as error:
        raise ProblemError(f"The file is not valid JSON: {error}.") from None
    return problem_from_json(data)


def problem_from_json(data: Any) -> Problem:
    data = as_object(data, "")
    data = _of_a_pool(data) if data.get("machines") and _lists_machines(data) else _of_one_machine(data)
    if data.get("machine_free_at") is None:
        data = data | {"machine_free_at": data.get("start")}
    problem = decode(Problem, data, "")
    check_consistency(problem)
    return problem


def _lists_machines(data: dict[str, Any]) -> bool:
    """Format 1 leaves further keys free, so a file of that time may have a `machines` that means something else."""
    listed = data["machines"]
    entries = listed if isinstance(listed, list) else []
    return "magazine_slots" not in data or any(isinstance(one, dict) and "magazine" in one for one in entries)


def _of_a_pool(data: dict[str, Any]) -> dict[str, Any]:
    return {"magazine_slots": 0, "magazine": []} | data


def _of_one_machine(data: dict[str, Any]) -> dict[str, Any]:
    """Without what only a pool reads."""

    def without(entries: Any, *inner: str) -> Any:
        if not isinstance(entries, list):
            return entries
        return [bare(entry, *inner) if isinstance(entry, dict) else entry for entry in entries]

    def bare(entry: dict[str, Any], *inner: str) -> dict[str, Any]:
        kept = {name: value for name, value in entry.items() if name.lower() not in ("machine", "machines")}
        return kept | {name: without(kept[name], "operations", "loads") for name in inner if name in kept}

    return bare(data, "orders", "previous")


def problem_to_json(problem: Problem) -> dict[str, Any]:
    """Optional fields are left out at their defaults; core fields are always written."""
    data = encode(problem)
    for name in ("machine_free_at", "magazine_slots", "magazine") if problem.machines else ():
        del data[name]
    data["task_minutes"] |= {kind: encode(getattr(problem.task_minutes, kind)) for kind in CORE_TASKS}
    data["tools"] = [{"id": tool.id, "slots": tool.slots} | encode(tool) for tool in problem.tools]
    return data


def plan_to_json(plan: Plan) -> dict[str, Any]:
    return encode(plan) | {
        "loads": [_load_to_json(load) for load in plan.loads],
        "tasks": [_task_to_json(task) for task in plan.tasks],
        "figures": _figures_to_json(plan.figures),
        "bound": encode(plan.bound),
        "yardsticks": {method: _figures_to_json(figures) for method, figures in plan.yardsticks.items()},
    }


def plan_from_json(data: Any) -> Plan:
    data = dict(as_object(data, ""))
    for name, nest in (("loads", _nest_load), ("tasks", _nest_task)):
        if isinstance(data.get(name), list):
            data[name] = [nest(as_object(item, f"{name}[{index}]")) for index, item in enumerate(data[name])]
    return decode(Plan, data, "")


def _figures_to_json(figures: Figures) -> dict[str, Any]:
    return encode(vars(figures))


def _load_to_json(load: PlannedLoad) -> dict[str, Any]:
    data = encode(load)
    return data.pop("key") | data


def _task_to_json(task: Task) -> dict[str, Any]:
    data = encode(task)
    head = {"kind": data.pop("kind")}
    if task.kind in PALLET_TASKS:
        head |= data.pop("load")
    elif task.kind is TaskKind.CHANGE_TOOL:
        head |= {"insert": data.pop("tool", ""), "remove": data.pop("remove", [])}
    return head | data


def _nest_load(data: dict[str, Any]) -> dict[str, Any]:
    return data | {"key": _key_fields(data)}


def _nest_task(data: dict[str, Any]) -> dict[str, Any]:
    if data.get("kind") in PALLET_TASKS:
        return data | {"load": _key_fields(data)}
    return {"load": encode(NO_LOAD), "tool": data.get("insert")} | data


def _key_fields(data: dict[str, Any]) -> dict[str, Any]:
    return {name: data[name] for name in LoadKey._fields if name in data}


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise ProblemError(f"The key {name!r} stands twice in one object.")
    return data
