"""The YAML header of an ECSV file, which stands in comment lines."""

import csv
import math
import re
from collections.abc import Mapping, Sequence
from itertools import takewhile
from pathlib import Path

import yaml

from schemas.errors import FileError

Lines = Sequence[tuple[int, str]]
Meta = Mapping[str, str | int | float]


def read_meta(path: Path, comments: Lines) -> dict[str, str]:
    """Every value stays text: YAML would make a number of camera 0012, and false of camera NO."""
    return {
        key.lower(): value.strip()
        for entry in _section(path, comments, "meta")
        for key, value in entry.items()
    }


def read_units(path: Path, comments: Lines) -> dict[str, str]:
    """The unit of each column that declares one."""
    declared = _section(path, comments, "datatype")
    return {entry.get("name", "").lower(): entry["unit"] for entry in declared if "unit" in entry}


def _section(path: Path, comments: Lines, name: str) -> list[dict[str, str]]:
    """The mappings of plain values under one top-level key."""
    lines = [(number, _uncommented(line)) for number, line in comments]
    start = next((n for n, (_, text) in enumerate(lines) if text.startswith(f"{name}:")), None)
    if start is None:
        return []
    block = [lines[start], *takewhile(lambda line: line[1][:1] in " -", lines[start + 1 :])]
    try:
        content = yaml.load("\n".join(text for _, text in block), yaml.BaseLoader)[name]
    except (yaml.YAMLError, RecursionError, TypeError, KeyError) as error:
        mark = getattr(error, "context_mark", None) or getattr(error, "problem_mark", None)
        cause = "the header is not valid YAML; write entries as `# - {key: 'value'}`"
        raise FileError(path, cause, block[mark.line if mark else 0][0]) from error
    return [
        {key: value for key, value in entry.items() if isinstance(value, str)}
        for entry in (content if isinstance(content, list) else [content])
        if isinstance(entry, dict)
    ]


def _uncommented(line: str) -> str:
    """The YAML in a comment, without the quotes and empty cells that a spreadsheet adds."""
    if line.startswith('"'):
        line = ",".join(next(csv.reader([line])))
    return re.sub(r"^# ?", "", line).rstrip(",;\t ").replace("\t", " ")


def header_lines(columns: Sequence[Mapping[str, str]], meta: Meta) -> list[str]:
    """One entry to a line, because wmpl does not parse the header as YAML."""
    lines = [
        "%ECSV 0.9",
        "---",
        "datatype:",
        *map(_entry, columns),
        "delimiter: ','",
        "meta: !!omap",
        *(_entry({key: value}) for key, value in meta.items()),
        "schema: astropy-2.0",
    ]
    return [f"# {line}" for line in lines]


def _entry(values: Meta) -> str:
    plain = {
        key: " ".join(value.split()) if isinstance(value, str) else _plain_number(value)
        for key, value in values.items()
    }
    text = yaml.safe_dump(plain, default_flow_style=True, sort_keys=False, width=math.inf)
    return f"- {text.strip()}"


def _plain_number(value: float) -> float:
    """YAML cannot write numpy's numbers."""
    return value if isinstance(value, int) else float(value)
