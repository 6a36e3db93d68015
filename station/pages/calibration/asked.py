"""What the browser may send. It holds the work in progress, so all of that is checked here."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, replace
from typing import Annotated, TypeVar

import msgspec
import numpy as np
from msgspec import Meta

from archive.web.site import Request
from schemas.errors import MeteornetError
from schemas.records import Camera
from sky.distortion import POLYNOMIAL_LENGTHS, Distortion
from sky.plate import Plate, field_radius_deg

MOST_PAIRS = 20_000
MOST_PICTURES = 20
_FIRST_JD, _LAST_JD = 2_400_000, 2_500_000
_LARGEST_TERM = 1e6
_Query = TypeVar("_Query")

BlockId = Annotated[str, Meta(max_length=100)]


@dataclass(frozen=True)
class Click:
    x_px: Annotated[float, Meta(ge=-1e5, le=1e5)]
    y_px: Annotated[float, Meta(ge=-1e5, le=1e5)]
    reach_px: Annotated[float, Meta(gt=0, le=100)] = 6.0


@dataclass(frozen=True)
class Aim:
    """As `rough_plate` takes them."""

    azimuth_deg: Annotated[float, Meta(ge=-720, le=720)]
    altitude_deg: Annotated[float, Meta(ge=-90, le=90)]
    roll_deg: Annotated[float, Meta(ge=-720, le=720)]
    width_deg: Annotated[float, Meta(ge=1, le=360)]


@dataclass(frozen=True)
class Pair:
    block: BlockId
    x_px: float
    y_px: float
    intensity: Annotated[float, Meta(ge=0, le=1e9)]
    saturated_px: Annotated[float, Meta(ge=0, le=1e6)]
    ra_deg: Annotated[float, Meta(ge=0, le=360)]
    dec_deg: Annotated[float, Meta(ge=-90, le=90)]
    mag: Annotated[float, Meta(ge=-30, le=30)]


@dataclass(frozen=True)
class Work:
    """`block` is the picture on show. Of `lens`, only the model and its flags count."""

    block: BlockId
    plate: Plate | None = None
    pairs: Annotated[tuple[Pair, ...], Meta(max_length=MOST_PAIRS)] = ()
    lens: Distortion = Distortion()  # noqa: RUF009
    refraction: bool = True


@dataclass(frozen=True)
class NewPlate:
    """With the count and mean residual of its stars, if it was fitted."""

    plate: Plate
    star_count: Annotated[int, Meta(ge=1, le=MOST_PAIRS)] | None = None
    residual_arcmin: Annotated[float, Meta(ge=0, le=180 * 60)] | None = None


@dataclass(frozen=True)
class Nights:
    """One night, or with None all of them."""

    night: Annotated[str, Meta(pattern=r"^\d{4}-\d\d-\d\d$")] | None


@dataclass(frozen=True)
class NewMask:
    """The lengths of the runs of pixels, row by row: usable ones first, then hidden, in turn."""

    runs: list[Annotated[int, Meta(ge=0, le=2**31)]]


@contextmanager
def refusing(what: str) -> Iterator[None]:
    """Numerical code raises a ValueError for input that it cannot use."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        raise MeteornetError(f"{what}: {error}") from error


def query(request: Request, kind: type[_Query]) -> _Query:
    with refusing("the request is malformed"):
        return msgspec.convert(dict(request.query), kind, strict=False)


def plate_in_query(request: Request, camera: Camera) -> Plate:
    with refusing("the plate is malformed"):
        plate = msgspec.json.decode(request.query.get("plate", "").encode(), type=Plate)
    return checked_plate(plate, camera)


def checked_plate(plate: Plate, camera: Camera) -> Plate:
    """The plate at the station's own site, if a camera of this size could have it."""
    if plate.size != (camera.width_px, camera.height_px):
        sizes = *plate.size, camera.width_px, camera.height_px
        raise MeteornetError("the plate is for {} x {} pixels, not {} x {}".format(*sizes))
    lens, pointing = plate.distortion, plate.pointing
    arrays = lens.x_forward, lens.y_forward, lens.x_reverse, lens.y_reverse
    angles = pointing.sidereal_deg, pointing.ra_deg, pointing.dec_deg, pointing.angle_deg
    terms = np.concatenate([*arrays, angles, astuple(plate.photometry)])
    with refusing("the plate is malformed"):
        possible = (
            max(map(len, arrays)) <= max(POLYNOMIAL_LENGTHS.values())
            and (abs(terms) < _LARGEST_TERM).all()
            and _FIRST_JD < pointing.jd < _LAST_JD
            and 0.1 < plate.width_px / plate.scale_px_deg < 720
            and field_radius_deg(plate) > 0.1
        )
    if not possible:
        raise MeteornetError("no camera has such a plate; look for a wrong pair of stars")
    return replace(plate, site=camera.site)
