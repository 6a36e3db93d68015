"""Changing a few values of a settings file, and none of its owner's other words."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from schemas.errors import FileError, blaming
from schemas.files import replacing
from schemas.limits import LARGEST_SETTINGS_BYTES
from schemas.settings.toml import parsed_toml, toml_value
from schemas.text import read_text

_VALUE = r"""(?:"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|[^\s#]+)"""


def change_settings(path: Path, section: str, values: Mapping[str, str | float]) -> None:
    """The file is written only if it then reads as before, but for these values."""
    with blaming(path):
        text = read_text(path, LARGEST_SETTINGS_BYTES)
        old = parsed_toml(text)
        line_end = "\r\n" if b"\r" in path.read_bytes() else "\n"
    wanted = old | {section: old.get(section, {}) | dict(values)}
    if wanted == old:
        return
    lines = {name: f"{name} = {toml_value(value)}" for name, value in values.items()}
    for name, line in lines.items():
        text = _with_line(text, section, name, line)
    with suppress(ValueError):
        if parsed_toml(text) == wanted:
            with replacing(path.resolve()) as partial:
                partial.touch()
                partial.chmod(path.stat().st_mode)  # It may hold a camera's password.
                partial.write_text(text, encoding="utf-8", newline=line_end)
            return
    cure = f"set {' and '.join(lines.values())} there yourself, and try again"
    raise FileError(path, f"its [{section}] section is not laid out as usual; {cure}")


def _with_line(text: str, section: str, name: str, line: str) -> str:
    """The line takes the place of the setting, or of its default behind #, or is added."""
    text = text.removesuffix("\n") + "\n"
    found = re.search(rf"(?m)^[ \t]*\[ *{section} *\].*\n((?:(?![ \t]*\[).*\n)*)", text)
    if not found:
        return f"{text}\n[{section}]\n{line}\n"
    begin, end = found.span(1)
    setting = rf"{name}[ \t]*=[ \t]*"
    for pattern in (setting + _VALUE, rf'# {setting}(?:""|\d+)$'):
        if old := re.compile(rf"(?m)^[ \t]*({pattern})").search(text, begin, end):
            return text[: old.start(1)] + line + text[old.end(1) :]
    return f"{text[:begin]}{line}\n{text[begin:]}"
