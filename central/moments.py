"""The times that a coordinator names."""

from datetime import date, datetime

from schemas.errors import MeteornetError
from sky.times import from_iso, to_iso


def moment_utc(moment: str | date | datetime) -> str:
    try:
        return to_iso(from_iso(moment if isinstance(moment, str) else moment.isoformat()))
    except (ValueError, OverflowError) as error:
        example = "write 2023-02-18 or 2023-02-18T21:00"
        raise MeteornetError(f"{moment!r} is not a date or a time; {example}") from error
