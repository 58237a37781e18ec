"""Lists what programs may rely on. It runs against a release to record it, and against this code to compare."""

import argparse
import dataclasses
import inspect
import pkgutil
import re
from enum import Enum
from importlib import import_module
from pathlib import Path

from django.apps import apps
from drf_spectacular.generators import SchemaGenerator

import fmccell
from fmccell.cli import COMMANDS
from shopfloor import engine
from tests.access.routes import all_routes

# Functions outside the engine that the docs name.
DOCUMENTED = {
    "planning.changes": ["locked", "record", "changed"],
    "planning.desk": ["desk_locked"],
    "planning.errors": ["Refused"],
    "planning.access.guard": ["cell_page"],
    "planning.api.base": ["CellApiView"],
}
HANDLERS = ("REPLAN_HANDLER", "PROPOSAL_HANDLER", "MAGAZINE_IMPORT", "POCKET_CHECK", "MACHINE_STOPS")
ROOT = Path(engine.__file__).parents[2]
VARIABLE = re.compile(r'"((?:FMCCELL|DATABASE|REDIS|NUMBA)_[A-Z_]+)"')


def facts():
    """One line for each thing that must go on existing."""
    return sorted({*routes(), *api_calls(), *flags(), *settings(), *model_fields()})


def routes():
    return (f"route /{route.pattern} {route.name}" for route in all_routes())


def api_calls():
    schema = SchemaGenerator().get_schema(public=True)
    for path, methods in schema["paths"].items():
        for method, call in methods.items():
            yield f"api {method} {path}"
            yield from (f"api {method} {path} {parameter['name']}" for parameter in call.get("parameters", []))
    for name, shape in schema["components"]["schemas"].items():
        yield from (f"api field {name}.{field}" for field in shape.get("properties", {}))


def flags():
    for name, (module, _) in COMMANDS.items():
        parser = argparse.ArgumentParser()
        import_module(f"fmccell.commands.{module}").add_arguments(parser)
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"command {name} {flag}"
                yield from (f"command {name} {flag} {choice}" for choice in action.choices or ())


def settings():
    files = (path for package in (fmccell, engine) for path in Path(package.__file__).parent.rglob("*.py"))
    yield from (f"variable {name}" for path in files for name in VARIABLE.findall(path.read_text("utf-8")))
    named = vars(import_module("fmccell.settings"))
    yield from (f"setting {name}" for name in HANDLERS if name in named)


def model_fields():
    for model in apps.get_models():
        if model._meta.app_label in ("planning", "shopfloor"):
            yield from (f"model {model._meta.label}.{field.name}" for field in model._meta.get_fields())


def modules():
    paths = (path for package in ("fmccell", "planning", "shopfloor") for path in (ROOT / package).rglob("*.py"))
    files = (path.relative_to(ROOT) for path in paths if path.parent.name != "migrations" and path.stem != "__main__")
    return sorted(".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in files)


def public_names():
    """Each as "module:name", with its parameters where it can be called."""
    modules = {engine.__name__: engine.__all__, **DOCUMENTED}
    for found in pkgutil.iter_modules(engine.__path__, f"{engine.__name__}."):
        if not found.ispkg:
            modules[found.name] = defined_in(import_module(found.name))
    names = {}
    for module, own in modules.items():
        for name in own:
            value = getattr(import_module(module), name)
            names[f"{module}:{name}"] = parameters(value)
            if inspect.isclass(value) and value.__module__ == module:
                names |= {f"{module}:{name}.{part}": parameters(getattr(value, part)) for part in members(value)}
    return names


def defined_in(module):
    defined = re.findall(r"^(?:def |class )?([A-Za-z]\w*)(?:\(|:| =|,)", inspect.getsource(module), re.MULTILINE)
    return [name for name in dict.fromkeys(defined) if hasattr(module, name)]


def members(cls):
    fields = {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    return [name for name in vars(cls) if not name.startswith("_") and name not in fields]


def parameters(value):
    """As "a b= * c=": the names in order, with = where there is a default, and * before those by keyword only."""
    if not (inspect.isfunction(inspect.unwrap(value)) or inspect.isclass(value)) or isinstance(value, type(Enum)):
        return None
    try:
        found = inspect.signature(value).parameters.values()
    except ValueError:
        return None
    words = []
    for one in found:
        if one.kind is one.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        optional = one.default is not one.empty or one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
        words.append(one.name + "=" * optional)
    return " ".join(words)
