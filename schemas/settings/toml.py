"""Settings as TOML: a dataclass of sections, each a dataclass of described, checked values."""

import difflib
import json
import math
import re
import textwrap
import tomllib
from dataclasses import MISSING, fields, is_dataclass
from inspect import getdoc
from itertools import islice
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

import msgspec

from schemas.errors import FileError, blaming
from schemas.files import write_file
from schemas.limits import LARGEST_SETTINGS_BYTES, LONGEST_SETTINGS_LINE
from schemas.text import read_text

_Settings = TypeVar("_Settings")
_SLIPS = (
    (r"=\s*[-+]?\d+,\d", "write a decimal point, not a comma"),
    (r"Cannot declare|Cannot overwrite", "each section and each setting may stand only once"),
    (r"=\s*(True|False)\b", "write true or false in small letters"),
    (r"=\s*[^\s\d\"'+-]", 'text goes between straight quotes: "like this"'),
    (r"Invalid statement|Expected '='", "write `name = value`, or begin a comment with #"),
)


def about(description: str, **limits: Any) -> msgspec.Meta:
    """The annotation of one setting: its comment in the file, and limits such as `ge=0`."""
    return msgspec.Meta(description=description, **limits)


def read_settings(path: Path, kind: type[_Settings]) -> _Settings:
    """A setting that the file leaves out has its default."""
    with blaming(path):
        return checked(parsed_toml(read_text(path, LARGEST_SETTINGS_BYTES)), kind)


def parsed_toml(text: str) -> dict[str, Any]:
    """The line at fault is not shown, since it may hold a password."""
    # tomllib's work grows as the square of a key's length.
    if max(map(len, text.split("\n"))) > LONGEST_SETTINGS_LINE:
        raise ValueError(f"it has a line of over {LONGEST_SETTINGS_LINE:,} characters")
    try:
        return tomllib.loads(text)
    except RecursionError as error:
        raise ValueError("its brackets are nested too deeply") from error
    except tomllib.TOMLDecodeError as error:
        where = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(where[1]) - 1 if where else -1]
        cures = (cure for slip, cure in _SLIPS if re.search(slip, f"{line}\n{error}"))
        raise ValueError("; ".join([str(error), *islice(cures, 1)])) from error


def checked(values: dict[str, Any], kind: type[_Settings]) -> _Settings:
    """Raises a ValueError that names the first unknown, missing or impossible setting."""
    _refuse_slips(values, kind, "")
    try:
        return msgspec.convert(values, kind)
    except msgspec.ValidationError as error:
        cause, _, where = str(error).replace("`", "").partition(" - at $.")
        cause = cause[0].lower() + cause[1:]
        cause = re.sub("object missing required field (.*)", r"\1 is missing; add it", cause)
        if re.fullmatch("expected (float|int|bool), got str", cause):
            cause += "; numbers, true and false go without quotes"
        raise ValueError(f"{where}: {cause}" if where else cause) from error


def write_settings(path: Path, settings: Any, mode: int = 0o666) -> None:
    """Defaults are written as comments, so that they follow later versions of the software."""
    try:
        checked(msgspec.to_builtins(settings), type(settings))
    except ValueError as error:
        raise FileError(path, f"cannot be written: {error}") from error
    lines = _comment(getdoc(settings) or "")
    lines += _comment("A value behind # is the default; remove the # to change it.")
    for section in fields(settings):
        values = getattr(settings, section.name)
        lines += ["", f"[{section.name}]"]
        hints = get_type_hints(type(values), include_extras=True)
        for setting in fields(values):
            value = getattr(values, setting.name)
            mark = "# " if setting.default is not MISSING and value == setting.default else ""
            lines += _comment(hints[setting.name].__metadata__[0].description)
            lines += [f"{mark}{setting.name} = {toml_value(value)}", ""]
    write_file(path, re.sub(r"\n{3,}", "\n\n\n", "\n".join(lines)), mode)


def toml_value(value: object) -> str:
    """Invisible characters are escaped, since TOML refuses some and `read_text` changes others."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 96, initial_indent="## ", subsequent_indent="## ")


def _refuse_slips(values: dict[str, Any], kind: type, section: str) -> None:
    known = get_type_hints(kind)
    for name, value in values.items():
        if name not in known:
            alike = difflib.get_close_matches(name.lower(), known, 1)
            hint = f"; did you mean {alike[0]}?" if alike else ""
            raise ValueError(f"there is no setting {section}{name}{hint}")
        if isinstance(value, float) and math.isnan(value):
            raise ValueError(f"{section}{name} is not a number")
        if get_origin(known[name]) is Literal and value not in (words := get_args(known[name])):
            raise ValueError(f"{section}{name} must be one of {', '.join(map(toml_value, words))}")
        if is_dataclass(known[name]) and isinstance(value, dict):
            _refuse_slips(value, known[name], f"{name}.")
