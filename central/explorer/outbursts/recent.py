from pathlib import Path
from typing import Any


def recent_candidates(folder: Path, end_s: float) -> list[Any]:
    return []
