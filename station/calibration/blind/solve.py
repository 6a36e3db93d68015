"""A plate from stars, the time and the place. See docs/first-plate.md."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from schemas.records import Stars
from sky.distortion import Distortion
from sky.plate import Plate
from station.calibration.blind.growth import Growth, carried, refracted, spread, sprout
from station.calibration.blind.guards import impossibility
from station.calibration.blind.patterns import Seed, find_seeds, guesses, seed_of
from station.calibration.blind.pictures import Picture, pictures_of
from station.calibration.blind.plates import pairs_of, trusted_fit
from station.calibration.fitting.fit import PlateFit
from station.calibration.fitting.pairs import StarPairs
from station.view import View

_USUAL_LENS = Distortion()
_FEWEST_STARS, _MIRRORED_STARS = 20, 70
_MOST_SEARCHES, _MOST_PICTURES = 3, 12


@dataclass(frozen=True, eq=False)
class StarList:
    """The stars of one picture, at the middle of its exposure."""

    stars: Stars
    unix_s: float


@dataclass(frozen=True, eq=False)
class Solution:
    """`fit.plate` is that of the latest picture that matched. `pairs` are what it was fitted on."""

    fit: PlateFit
    pairs: StarPairs


def solve_blind(
    lists: Sequence[StarList], view: View, lens: Distortion = _USUAL_LENS, hint: Plate | None = None
) -> Solution | str:
    """The plate of a fixed camera, or the reason why there is none.

    The plate has the model of `lens` unless only another fits. The width of a `hint` is tried
    first; its pointing does not matter.
    """
    return _solve(lists, view, lens, hint, None)


def grow(
    start: Plate, lists: Sequence[StarList], view: View, lens: Distortion = _USUAL_LENS
) -> Solution | str:
    """As `solve_blind`, but first trying a plate that is right to a few pixels near its centre."""
    return _solve(lists, view, lens, start, start)


def _solve(
    lists: Sequence[StarList], view: View, lens: Distortion, hint: Plate | None, start: Plate | None
) -> Solution | str:
    every = pictures_of({each.unix_s: each.stars for each in lists}, view)
    pictures = [picture for picture in every if len(picture.stars) >= _FEWEST_STARS]
    if not pictures:
        most = max((len(picture.stars) for picture in every), default=0)
        return f"only {most} stars are seen, and {_FEWEST_STARS} are needed: is it cloudy?"
    size = view.camera.width_px, view.camera.height_px
    growths: list[Growth] = []
    unsolved = pictures
    for attempt in range(_MOST_SEARCHES):
        # The richest is the likeliest to be solved, and the latest shows where the camera is now.
        picture = unsolved[0] if attempt % 2 else max(unsolved, key=lambda each: len(each.stars))
        unsolved = [other for other in unsolved if other is not picture]
        if found := _recognise(picture, size, hint, start):
            if reason := impossibility(found):
                return reason
            growths = _gathered(found, pictures)
            latest_s = max(growth.picture.unix_s for growth in growths)
            unsolved = [other for other in unsolved if other.unix_s > latest_s]
        if not unsolved:
            break
    if not growths:
        return _why_unknown(max(pictures, key=lambda each: len(each.stars)), size)
    fit = trusted_fit(growths, view, lens)
    return fit if isinstance(fit, str) else Solution(fit, pairs_of(growths))


def _recognise(
    picture: Picture, size: tuple[int, int], hint: Plate | None = None, start: Plate | None = None
) -> Growth | None:
    """The first seed that grows. Refraction is left out: it would be wrong if the clock is."""
    seeds = _seeds(picture, size, hint, start)
    grown = (spread(sprout(picture, seed), refraction=False) for seed in seeds)
    return next(filter(None, grown), None)


def _seeds(
    picture: Picture, size: tuple[int, int], hint: Plate | None, start: Plate | None
) -> Iterator[Seed]:
    if start and start.size == size:
        yield seed_of(start, picture.unix_s)
    for guess in guesses(size, hint):
        yield from find_seeds(picture.stars.x_px, picture.stars.y_px, guess)


def _gathered(found: Growth, pictures: Sequence[Picture]) -> list[Growth]:
    """The pictures that share its pointing. Each adds to what is known of the lens."""
    growths = [refracted(found)]
    for picture in pictures:
        if picture is not found.picture and len(growths) < _MOST_PICTURES:
            growths += filter(None, [carried(growths[-1], picture)])
    return growths


def _why_unknown(picture: Picture, size: tuple[int, int]) -> str:
    mirrored = replace(picture.stars, x_px=size[0] - 1 - picture.stars.x_px)[:_MIRRORED_STARS]
    if _recognise(replace(picture, stars=mirrored), size):
        return "the picture is a mirror image of the sky: turn off the camera's mirror or flip"
    return (
        f"no pattern of stars was found among {len(picture.stars)} points of light: "
        "check for cloud, the focus and the mask"
    )
