"""The YAML header of an ECSV file, which stands in comment lines."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import takewhile
from pathlib import Path

import yaml

from schemas.errors import FileError, blaming
from schemas.formats.delimited import split_cells
from schemas.limits import LARGEST_ECSV_HEADER_BYTES
from schemas.text import Lines

Meta = Mapping[str, str | int | float]


def read_meta(path: Path, comments: Lines) -> dict[str, str]:
    """Every value stays text: YAML would make a number of camera 0012, and false of camera NO."""
    return {
        key: value.strip()
        for entry in _section(path, comments, "meta")
        for key, value in entry.items()
    }


def read_units(path: Path, comments: Lines) -> dict[str, str]:
    """The unit of each column that declares one."""
    declared = _section(path, comments, "datatype")
    return {entry.get("name", "").lower(): entry["unit"] for entry in declared if "unit" in entry}


def _section(path: Path, comments: Lines, name: str) -> list[dict[str, str]]:
    """The mappings of plain values under one top-level key."""
    with blaming(path):
        if sum(len(line) for _, line in comments) > LARGEST_ECSV_HEADER_BYTES:
            raise ValueError(f"its header is over {LARGEST_ECSV_HEADER_BYTES / 1000:g} kB")
        lines = [(number, _uncommented(line)) for number, line in comments]
    titles = [text[: len(name) + 1].lower() for _, text in lines]
    if f"{name}:" not in titles:
        return []
    first, *rest = lines[titles.index(f"{name}:") :]
    content = _yaml_value(path, [first, *takewhile(lambda line: line[1][:1] in " -", rest)])
    return [
        {_plain(k).lower(): _plain(value) for k, value in entry.items() if isinstance(value, str)}
        for entry in (content if isinstance(content, list) else [content])
        if isinstance(entry, dict)
    ]


def _yaml_value(path: Path, block: Lines) -> object:
    """That of the key with which the lines begin."""
    try:
        content = yaml.load("\n".join(text for _, text in block), yaml.BaseLoader)
        return next(iter(content.values()))
    except (yaml.YAMLError, RecursionError, AttributeError, ValueError, OverflowError) as error:
        mark = getattr(error, "context_mark", None) or getattr(error, "problem_mark", None)
        number, _ = block[min(mark.line, len(block) - 1) if mark else 0]
        cause = "the header is not valid YAML; write entries as `# - {key: 'value'}`"
        raise FileError(path, cause, number) from error


def _plain(text: str) -> str:
    """An escape in YAML can give half of a character, which no file or database would take."""
    return text.encode(errors="replace").decode()


def _uncommented(line: str) -> str:
    """The YAML in a comment, without the quotes and empty cells that a spreadsheet adds."""
    if line.startswith('"'):
        line = ", ".join(split_cells(line, ","))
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
