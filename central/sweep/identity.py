"""The names of results, and the digests that tell whether they are still current."""

import hashlib
import string
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import msgspec

from central.correlation.tracks import Track
from central.meteors.meteor import shower_table_path
from schemas.errors import blaming
from schemas.settings.central import CentralSettings
from schemas.version import SOFTWARE
from sky.times import to_datetime

_LETTERS = string.digits + string.ascii_letters
_SHAPING_RESULTS = ("correlation", "solver", "cuts", "showers")


@dataclass(frozen=True)
class Recipe:
    """What results are made with. `settings` is JSON."""

    id: str
    software: str
    settings: str

    @classmethod
    def of(cls, settings: CentralSettings, folder: Path) -> "Recipe":
        # Through the types and back, so that writing out a default (5 as 5.0) changes nothing.
        typed = asdict(msgspec.convert(asdict(settings), CentralSettings))
        values = {name: typed[name] for name in _SHAPING_RESULTS}
        if path := shower_table_path(settings, folder):
            # Recipes are published, so the table is known by its content and not by its path.
            with blaming(path):
                values["showers"]["table"] = f"{path.name} ({_digest([path.read_bytes()])})"
        text = msgspec.json.encode(values).decode()
        return cls(_digest([SOFTWARE.encode(), text.encode()]), SOFTWARE, text)


def meteor_id(begin_s: float, names: Iterable[str]) -> str:
    """`20230218210048_3kTx9`, as the GMN's ids look: the time, and five letters from the names."""
    digest = hashlib.sha256("\n".join(names).encode()).digest()
    letters = "".join(_LETTERS[byte % len(_LETTERS)] for byte in digest[:5])
    return f"{to_datetime(begin_s):%Y%m%d%H%M%S}_{letters}"


def members_digest(detections: Iterable[str]) -> str:
    return _digest(name.encode() for name in detections)


def inputs_digest(tracks: Sequence[Track], recipe: Recipe) -> str:
    parts = [recipe.id.encode()]
    for track in tracks:
        facts = track.detections, track.start_s, track.fps, track.plate.site, track.plate.size
        parts += [msgspec.json.encode(facts), track.points.to_json().encode()]
        if track.imported:
            parts.append(msgspec.json.encode(track.imported))
    return _digest(parts)


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]
