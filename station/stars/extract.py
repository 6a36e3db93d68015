"""The stars of a block's average image (Vida et al. 2021, section 2.2)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from schemas.records import Stars
from schemas.settings.stars import StarSettings
from sky.vectors import Array
from station.stars.aperture import apertures, sky_around
from station.stars.gaussian import Gaussians, fit_gaussians
from station.stars.peaks import find_peaks
from station.view import View

_SATURATED = 250
_FWHM_PER_SIGMA = 2.3548
_FARTHEST_FROM_PEAK_PX = 2.0
_BATCHES = 4


def find_stars(image: Array, view: View, settings: StarSettings) -> Stars:
    """The stars in a uint8 image [y, x], the clearest first.

    Intensities, amplitudes and backgrounds have gamma undone and the flat applied.
    """
    if image.shape != view.usable.shape:
        raise ValueError(f"the image is {image.shape[::-1]}, not {view.usable.shape[::-1]} pixels")
    peaks = find_peaks(image, view.usable, settings.threshold_sigma, settings.window_px)
    rows, most = Stars.of().rows(), settings.most_stars
    # Hot pixels may fill the first batch, so further ones are fitted while there is room.
    for first in range(0, min(len(peaks.snr), _BATCHES * most), most):
        x_px, y_px, snr = (
            each[first : first + most] for each in (peaks.x_px, peaks.y_px, peaks.snr)
        )
        rows = np.vstack([rows, _measure(image, view, x_px, y_px, snr, settings).rows()])
        if len(rows) >= most:
            break
    return Stars.from_rows(rows[:most])


def _measure(
    image: Array, view: View, x_px: Array, y_px: Array, snr: Array, settings: StarSettings
) -> Stars:
    """The stars among these peaks."""
    values = _windows(image, x_px, y_px, settings.window_px)
    light = view.linear[values].astype(float)
    if view.flat is not None:
        light *= _windows(view.gain, x_px, y_px, settings.window_px)
    saturated = values >= _SATURATED
    fits = fit_gaussians(light, saturated)
    is_star = _is_star_shaped(fits, settings)
    shares = apertures(fits, is_star, saturated, settings.window_px)
    sky = sky_around(image, view, x_px, y_px, settings.window_px)
    stars = Stars(
        x_px=x_px + fits.x_px,
        y_px=y_px + fits.y_px,
        intensity=((light - sky[:, None, None]) * shares).sum(axis=(1, 2)),
        amplitude=fits.amplitude,
        fwhm_px=_FWHM_PER_SIGMA * np.sqrt((fits.major_px**2 + fits.minor_px**2) / 2),
        background=fits.background,
        snr=snr.astype(float),
        saturated_px=(saturated & (shares > 0)).sum(axis=(1, 2)).astype(float),
    )
    return stars[is_star & (stars.intensity > 0)]


def _windows(image: Array, x_px: Array, y_px: Array, window_px: int) -> Array:
    every = sliding_window_view(image, (2 * window_px + 1, 2 * window_px + 1))
    return np.ascontiguousarray(every[y_px - window_px, x_px - window_px])


def _is_star_shaped(fits: Gaussians, settings: StarSettings) -> Array:
    return np.asarray(
        (fits.minor_px >= settings.roundness * fits.major_px)
        & (fits.minor_px >= settings.smallest_sigma_px)
        & (fits.major_px <= settings.largest_sigma_px)
        & (np.hypot(fits.x_px, fits.y_px) <= _FARTHEST_FROM_PEAK_PX)
    )
