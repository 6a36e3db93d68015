"""Today's functions, commands and routes. `python -m tests.promises.interface` records them."""

import inspect
import json
import re
import typing
from pathlib import Path

import click

import meteornet
from central.coordinator import site as coordinator
from central.explorer import site as explorer
from station.pages import site as station
from tests.commands import all_commands

RECORD = Path(__file__).with_name("interface.json")
MANUAL = Path(__file__).parents[2] / "docs" / "api.md"


def interface():
    """By the name of each function, command or site, the words that a program may rely on."""
    names = {name: getattr(meteornet, name) for name in meteornet.__all__}
    found = {
        name: _arguments(each) + _documented_fields(name, each) for name, each in names.items()
    }
    found |= {f"meteornet {name}": _options(each) for name, each in all_commands().items()}
    for name, site in ("station", station), ("explorer", explorer), ("coordinator", coordinator):
        found[f"{name} pages"] = [route.pattern for route in site.ROUTES if not route.action]
    return dict(sorted(found.items()))


def _arguments(function):
    """An argument's place matters unless it must be named, and so does its default."""
    if not inspect.isfunction(function):
        return []
    words = []
    for place, each in enumerate(inspect.signature(function).parameters.values(), 1):
        word = each.name if each.kind is each.KEYWORD_ONLY else f"{place}: {each.name}"
        default = getattr(each.default, "__name__", each.default)
        words.append(f"{word} (required)" if each.default is each.empty else f"{word}={default}")
    return words


def _documented_fields(name, function):
    """Of the records that it returns. The manual's are the public ones."""
    if not inspect.isfunction(function):
        return []
    manual = MANUAL.read_text()
    [text] = re.findall(rf"^\| `{name}\(.*\)` \|(.*)", manual, re.MULTILINE)
    if "A meteor" in text:
        text = manual.partition("## A meteor")[2]
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", text))))
    return sorted(f".{each}" for each in words & _fields(typing.get_type_hints(function)["return"]))


def _fields(kind):
    names = {name for each in typing.get_args(kind) for name in _fields(each)}
    if hasattr(kind, "__match_args__"):
        hints = typing.get_type_hints(kind)
        names |= {*dir(kind), *hints, *(name for each in hints.values() for name in _fields(each))}
    return names


def _options(command):
    words = []
    for place, each in enumerate(command.params, 1):
        need = " (required)" if each.required else ""
        if isinstance(each, click.Argument):
            words.append(f"argument {place}{need}")
            continue
        words += [flag + need for flag in (*each.opts, *each.secondary_opts)]
        words += [f"{each.opts[-1]} {choice}" for choice in getattr(each.type, "choices", ())]
    return words


def breaks(released, today):
    """What is gone or changed, and what is newly required. A requirement may be dropped."""
    found = [f"{name} is gone" for name in released.keys() - today.keys()]
    for name in released.keys() & today.keys():
        old, new = set(released[name]), set(today[name])
        optional = {word.partition("=")[0] + " (required)" for word in new}
        found += [f"{name} has lost {word}" for word in old - new - optional]
        found += [f"{name} needs {word}" for word in new - old if word.endswith("(required)")]
    return sorted(found)


if __name__ == "__main__":
    if RECORD.exists() and (broken := breaks(json.loads(RECORD.read_text()), interface())):
        raise SystemExit("\n".join(broken))
    lines = (f"{json.dumps(name)}: {json.dumps(words)}" for name, words in interface().items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
