"""meteornet's public Python interface. Every other module and package is private.

The names are those of `__init__.pyi`. Each is imported when it is first used, so that a command
loads only what it needs.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import Any

from schemas.version import VERSION

__version__ = VERSION

_HOMES = {
    alias.name: str(statement.module)
    for statement in ast.parse(Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(statement, ast.ImportFrom)
    for alias in statement.names
}

__all__ = sorted([*_HOMES, "__version__"])


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'meteornet' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
