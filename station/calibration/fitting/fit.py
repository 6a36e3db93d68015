"""A whole plate from star pairs: pointing, scale, both distortions, and photometry."""

from dataclasses import dataclass, replace

import numpy as np

from sky.distortion import POLYNOMIAL_LENGTHS, Distortion, undistort
from sky.plate import Plate, pixel_to_sky, plate_axes, sky_to_pixel, with_axes
from sky.vectors import Array, separation_deg
from station.calibration.field import tolerance_scale
from station.calibration.fitting.forward import (
    Forward,
    aimed_at_middle,
    fit_forward,
    relative_errors,
)
from station.calibration.fitting.light import fit_light
from station.calibration.fitting.pairs import StarPairs
from station.calibration.fitting.polynomial import fit_polynomial
from station.calibration.fitting.reverse import with_reverse

_SPARE_STARS = 4
_OUTLIER_MEDIANS, _OUTLIER_PX = 4.0, 1.0


@dataclass(frozen=True, eq=False)
class PlateFit:
    """`plates` has one for each picture, in time order, all with one lens. The arrays have a value
    for each pair. Residuals are measured less predicted: in pixels through the reverse distortion,
    and in arcminutes through the forward one. A pair that is not `used` is an outlier.

    The plates hold for the usual star's colour. For each magnitude redder, the lens magnifies by
    `zoom_per_mag` more and a star measures `dimming_per_mag` fainter. Residuals allow for both.
    """

    plates: list[Plate]
    pointing_only: bool
    residual_x_px: Array
    residual_y_px: Array
    residual_arcmin: Array
    used: Array
    residual_mag: Array
    used_for_light: Array
    zoom_per_mag: float = 0.0
    dimming_per_mag: float = 0.0

    @property
    def plate(self) -> Plate:
        """That of the latest picture."""
        return self.plates[-1]

    @property
    def mean_arcmin(self) -> float:
        """The mean residual of the pairs that are used."""
        return float(self.residual_arcmin[self.used].mean())


def stars_needed(lens: Distortion) -> int:
    """With fewer, only pointing and scale are fitted."""
    return lens.length + _SPARE_STARS


def fit_plate(
    start: Plate,
    pairs: StarPairs,
    lens: Distortion | None,
    *,
    refraction: bool = True,
    fit_vignetting: bool = True,
) -> PlateFit:
    """`lens` names the model and its flags; with None, or too few stars, the start's lens stays.

    Otherwise the start gives only the site and the size, and without `fit_vignetting` the
    vignetting and extinction. Raises a ValueError if the pairs cannot fix a pointing.
    """
    if len(pairs) < 2:
        raise ValueError("it takes two pairs of stars to fit a pointing")
    if not np.isfinite([pairs.unix_s, pairs.x_px, pairs.y_px, pairs.ra_deg, pairs.dec_deg]).all():
        raise ValueError("a pair of stars has no position")
    unix_s = float(pairs.unix_s[0])
    changed = replace(start, refraction=refraction, unrefract_meteors=False)
    start = with_axes(changed, plate_axes(start, unix_s), unix_s)
    if lens is None or len(pairs) < stars_needed(lens):
        lens, forward = None, fit_forward(start, pairs, None)
    else:
        forward = _fit_lens(replace(start, distortion=Distortion()), pairs, lens)
    pairs = pairs.in_usual_colour(start.size, forward.zoom_per_mag)
    used = _are_close(forward.plates[0], pairs, forward.ideal)
    light = fit_light(forward.plates, pairs, used, fit_vignetting and lens is not None)
    x_px, y_px, arcmin = _residuals(light.plates, pairs)
    return PlateFit(
        plates=light.plates,
        pointing_only=lens is None,
        residual_x_px=x_px,
        residual_y_px=y_px,
        residual_arcmin=arcmin,
        used=used,
        residual_mag=light.residual_mag,
        used_for_light=light.used,
        zoom_per_mag=forward.zoom_per_mag,
        dimming_per_mag=light.dimming_per_mag,
    )


def _fit_lens(start: Plate, pairs: StarPairs, lens: Distortion) -> Forward:
    if lens.model in POLYNOMIAL_LENGTHS:
        forward = _fit_polynomial_lens(start, pairs, lens.model)
    else:
        bare = replace(lens, x_forward=(), y_forward=(), x_reverse=(), y_reverse=())
        forward = fit_forward(start, pairs, bare)
    plate = forward.plates[0]
    close = _are_close(
        plate, pairs.in_usual_colour(plate.size, forward.zoom_per_mag), forward.ideal
    )
    both = with_reverse(plate, np.hypot(*_offsets(plate, pairs))[close].max())
    return _with_lens(forward, both)


def _fit_polynomial_lens(start: Plate, pairs: StarPairs, model: str) -> Forward:
    """A polynomial could take up any pointing and scale, so those come from a radial fit.

    Its first terms are both a shift and, with the opposite sign, the centre of its radius. They
    agree only at zero, which is where the pointing is that of the middle pixel.
    """
    radial = fit_forward(start, pairs, Distortion("radial9-odd", equal_aspect=False))
    pairs = pairs.in_usual_colour(start.size, radial.zoom_per_mag)
    weights = _are_close(radial.plates[0], pairs, radial.ideal) / relative_errors(pairs)
    x, y = _offsets(start, pairs)
    forward = aimed_at_middle(radial, pairs)
    dx, dy = forward.ideal - (x, y)
    terms = fit_polynomial(POLYNOMIAL_LENGTHS[model], x, y, dx, dy, weights)
    return _with_lens(forward, Distortion(model, *terms))


def _with_lens(forward: Forward, lens: Distortion) -> Forward:
    return replace(forward, plates=[replace(plate, distortion=lens) for plate in forward.plates])


def _offsets(plate: Plate, pairs: StarPairs) -> tuple[Array, Array]:
    return pairs.x_px - plate.width_px / 2, pairs.y_px - plate.height_px / 2


def _are_close(plate: Plate, pairs: StarPairs, ideal: Array) -> Array:
    misses_px = np.hypot(
        *(undistort(plate.distortion, plate.size, *_offsets(plate, pairs)) - ideal)
    )
    least_px = _OUTLIER_PX * tolerance_scale(plate.size)
    return np.asarray(misses_px <= max(_OUTLIER_MEDIANS * np.median(misses_px), least_px))


def _residuals(plates: list[Plate], pairs: StarPairs) -> Array:
    """Rows of x and y in pixels, and arcminutes."""
    residuals = np.empty((3, len(pairs)))
    for plate, unix_s in zip(plates, pairs.times_s, strict=True):
        rows = pairs.unix_s == unix_s
        x_px, y_px, known = pairs.x_px[rows], pairs.y_px[rows], pairs.directions[rows]
        residuals[:2, rows] = np.subtract((x_px, y_px), sky_to_pixel(plate, known, unix_s))
        residuals[2, rows] = 60 * separation_deg(pixel_to_sky(plate, x_px, y_px, unix_s), known)
    return residuals
