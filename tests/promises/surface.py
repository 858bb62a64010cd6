"""Describes a public surface as JSON, and lists what a later one has lost of it."""

import dis
import enum
import importlib
import inspect
import re
import sys
import typing

from tests.cli import wirebook
from wirebook.cli._parameters import parameters_of

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
PROTOCOLS = {
    "__aenter__", "__aexit__", "__aiter__", "__arrow_c_stream__", "__bool__", "__call__",
    "__contains__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__", "__next__",
}  # fmt: skip


def describe_module(module, names=None):
    """By default the names are its `__all__`, or else the classes that it defines."""
    if names is None:
        names = getattr(module, "__all__", None) or [
            name
            for name, value in vars(module).items()
            if inspect.isclass(value) and value.__module__ == module.__name__ and name[0] != "_"
        ]
    return {name: _describe(getattr(module, name)) for name in names if hasattr(module, name)}


def describe_package(name):
    """A generated package and its two public modules."""
    modules = (name, f"{name}.messages", f"{name}.enums")
    return {each: describe_module(importlib.import_module(each)) for each in modules}


def _describe(value):
    if inspect.isclass(value):
        return _describe_class(value)
    is_function = inspect.isroutine(value) or type(value).__name__.startswith("cython_function")
    return {"parameters": _parameters(value)} if is_function else {}


def _is_pythons(cls):
    return cls.__module__.partition(".")[0] in sys.stdlib_module_names


def _describe_class(cls):
    members = {}
    for base in reversed(cls.__mro__):
        if _is_pythons(base):
            continue
        members |= {name: {} for name in (*inspect.get_annotations(base), *_assigned(base))}
        for name in vars(base):
            if name in PROTOCOLS:
                members[name] = {}
            elif name[0] != "_":
                is_method = inspect.isfunction(inspect.getattr_static(cls, name, None))
                value = getattr(cls, name, None)
                members[name] = _describe(value) if is_method or inspect.ismethod(value) else {}
    members = {name: each for name, each in members.items() if name[0] != "_" or name in PROTOCOLS}
    described = {"members": members, "bases": [base.__name__ for base in cls.__mro__[1:-1]]}
    if issubclass(cls, enum.Enum):
        members |= {name: {"value": repr(code.value)} for name, code in cls.__members__.items()}
    else:
        described["parameters"] = _parameters(cls)
    return described


def _assigned(cls):
    """The attributes that its constructor sets."""
    constructor = vars(cls).get("__init__")
    steps = list(dis.get_instructions(constructor)) if inspect.isfunction(constructor) else []
    return [
        step.argval
        for before, step in zip(steps, steps[1:], strict=False)  # noqa: RUF007
        if step.opname == "STORE_ATTR" and "self" in str(before.argval)
    ]


def _parameters(function):
    """Each as [name, kind, whether it has a default]. None where compiled code does not say."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        return None
    found = []
    for name, parameter in signature.parameters.items():
        if (keys := _unpacked(function, parameter)) is not None:
            found += [[key, "KEYWORD_ONLY", True] for key in keys]
        else:
            found.append([name, parameter.kind.name, parameter.default is not parameter.empty])
    return found


def _unpacked(function, parameter):
    """The keywords of `**options: Unpack[Options]`."""
    hint = parameter.annotation
    if "Unpack[" not in str(hint):
        return None
    if isinstance(hint, str):
        hint = eval(hint, {"Unpack": typing.Unpack, **vars(inspect.getmodule(function))})
    return sorted(typing.get_args(hint)[0].__annotations__)


def describe_commands():
    names = re.findall(r"^  (\w+) ", wirebook("--help").out, re.MULTILINE)
    return {name: _describe_command(name) for name in names}


def _describe_command(name):
    """From the command's own parameters, since the help leaves out hidden flags."""
    arguments, flags = [], {}
    for parameter in parameters_of(importlib.import_module(f"wirebook.cli._{name}").command):
        described = {
            "required": parameter.required,
            "many": parameter.many,
            "takes_value": parameter.kind is not bool,
            "choices": parameter.choices,
        }
        if parameter.flags:
            flags |= dict.fromkeys(parameter.flags, described)
        else:
            arguments.append(described)
    return {"arguments": arguments, "flags": flags}


def losses_of_module(old, module):
    """`old` is what `describe_module` gave."""
    where = module.__name__
    for name in old.keys() - set(getattr(module, "__all__", old)):
        yield f"{where}.{name} is not in __all__"
    yield from _losses(old, describe_module(module, old), where)


def _losses(old, new, where):
    for name, before in old.items():
        if (after := new.get(name)) is None:
            yield f"{where}.{name} is gone"
            continue
        if before.get("value") != after.get("value"):
            yield f"{where}.{name} has another value"
        for base in set(before.get("bases", ())) - set(after.get("bases", ())):
            yield f"{where}.{name} is no longer a {base}"
        if "parameters" in before and "parameters" not in after:
            yield f"{where}.{name} cannot be called"
        elif None not in (before.get("parameters"), after.get("parameters")):
            for text in _parameter_losses(before["parameters"], after["parameters"]):
                yield f"{where}.{name}: {text}"
        yield from _losses(before.get("members", {}), after.get("members", {}), f"{where}.{name}")


def _parameter_losses(old, new):
    by_position = [each for each in new if each[1] in POSITIONAL]
    by_name = {each[0]: each for each in new if each[1] in (POSITIONAL[1], "KEYWORD_ONLY")}
    given = set()
    for position, (name, kind, has_default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in [each[1] for each in new]:
                yield f"*{name} is gone"
            continue
        at_position = by_position[position] if position < len(by_position) else None
        now = at_position if kind == "POSITIONAL_ONLY" else by_name.get(name)
        if now is None:
            yield f"{name} is gone"
            continue
        given.add(now[0])
        if kind in POSITIONAL and now is not at_position:
            yield f"{name} has moved"
        if has_default and not now[2]:
            yield f"{name} has lost its default"
    for name, kind, has_default in new:
        if name not in given and not has_default and not kind.startswith("VAR_"):
            yield f"{name} is new, and has no default"


def losses_of_commands(old, new):
    for name, before in old.items():
        if name not in new:
            yield f"wirebook {name} is gone"
            continue
        was, now = (
            {f"argument {n}": each for n, each in enumerate(command["arguments"], 1)}
            | command["flags"]
            for command in (before, new[name])
        )
        for key in was | now:
            if loss := _flag_loss(was.get(key), now.get(key)):
                yield f"wirebook {name}: {key} {loss}"


def _flag_loss(old, new):
    if new is None:
        return "is gone"
    if new["required"] and not (old and old["required"]):
        return "is now required"
    if old and (old["takes_value"] != new["takes_value"] or old["many"] > new["many"]):
        return "takes other values"
    if old and new["choices"] and not (old["choices"] and {*old["choices"]} <= {*new["choices"]}):
        return "has lost a choice"
    return None
