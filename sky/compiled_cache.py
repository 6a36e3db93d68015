"""Where compiled code is kept: in the user's cache, since an installation may be read-only."""

import hashlib
import os
from pathlib import Path
from typing import Any

from numba import config
from numba.extending import is_jitted


def cache_folder(module: dict[str, Any]) -> Path | None:
    """A writable folder for the functions of the module with these globals, if there is one."""
    try:
        root = config.CACHE_DIR or Path(_user_cache(), "meteornet")
        folder = Path(root, f"{module['__name__']}-{_digest(module)[:16]}")
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None


def _user_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")


def _digest(module: dict[str, Any]) -> str:
    """Of the numbers and the compiled functions that a module has, its own or imported.

    Compiled code holds copies of these, and numba notices only a change of its own file. After an
    upgrade it would otherwise go on running the old ones.
    """
    digest, others = hashlib.sha256(), {}
    for name, value in module.items():
        if isinstance(value, int | float):
            digest.update(f"{name}={value!r},".encode())
        elif isinstance(value, type) and issubclass(value, tuple):
            digest.update(repr(getattr(value, "_fields", ())).encode())
        elif is_jitted(value) and value.py_func.__globals__ is not module:
            others[value.py_func.__module__] = value.py_func.__globals__
    for other in others.values():
        digest.update(Path(other["__file__"]).read_bytes() + _digest(other).encode())
    return digest.hexdigest()
