"""A plate from stars, the time and the place."""

from collections.abc import Sequence
from dataclasses import dataclass

from schemas.records import Stars
from sky.distortion import Distortion
from sky.plate import Plate
from station.calibration.fitting.fit import PlateFit
from station.calibration.fitting.pairs import StarPairs
from station.view import View

_USUAL_LENS = Distortion()


@dataclass(frozen=True, eq=False)
class StarList:
    """The stars of one picture, at the middle of its exposure."""

    stars: Stars
    unix_s: float


@dataclass(frozen=True, eq=False)
class Solution:
    """`fit.plate` is that of the latest picture that matched."""

    fit: PlateFit
    pairs: StarPairs


def solve_blind(
    lists: Sequence[StarList], view: View, lens: Distortion = _USUAL_LENS, hint: Plate | None = None
) -> Solution | str:
    return "no pattern of stars was found"


def grow(
    start: Plate, lists: Sequence[StarList], view: View, lens: Distortion = _USUAL_LENS
) -> Solution | str:
    return "no pattern of stars was found"
