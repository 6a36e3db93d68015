"""Amounts in words, for terminals and pages alike."""


def count(amount: int, noun: str, plural: str = "") -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def duration_text(seconds: float) -> str:
    for unit, size_s, least in ("days", 86_400, 2), ("h", 3600, 2), ("min", 60, 2):
        if abs(seconds) >= least * size_s:
            return f"{seconds / size_s:.0f} {unit}"
    return f"{seconds:.0f} s"


def size_text(size_bytes: float) -> str:
    for unit, size in ("GB", 1e9), ("MB", 1e6):
        if abs(size_bytes) >= size:
            return f"{size_bytes / size:,.1f} {unit}"
    return f"{size_bytes / 1e3:.0f} kB"
