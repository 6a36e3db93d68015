"""The codes of other networks' cameras. No station's code can have a tilde, so none is shared."""

import re
import unicodedata

MARK = "~ecsv"
_LONGEST_NAME = 32


def is_imported(code: str) -> bool:
    return MARK in code


def imported_code(name: str, number: int = 1) -> str:
    """`AMS100~ecsv`, and `AMS100~ecsv2` for a camera of that name at another place."""
    safe = re.sub(r"[^\w.-]+", "_", unicodedata.normalize("NFC", name)).strip("_.-")
    return f"{safe[:_LONGEST_NAME] or 'camera'}{MARK}{number if number > 1 else ''}"


def plain_name(code: str) -> str:
    """What a camera has in common with its namesakes."""
    return code.partition(MARK)[0].casefold()
