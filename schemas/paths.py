"""Paths as callers of the public functions may give them."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TypeAlias

AnyPath: TypeAlias = str | PathLike[str]
AnyPaths: TypeAlias = AnyPath | Iterable[AnyPath]


def as_paths(paths: AnyPaths) -> list[Path]:
    """One path, or several."""
    return [Path(paths)] if isinstance(paths, str | PathLike) else [Path(each) for each in paths]
