"""The light of each star: a sum in a circle, less the sky in a ring around it."""

import numpy as np

from sky.vectors import Array
from station.stars.gaussian import Gaussians
from station.view import View

_CLEAREST = 50
# This holds 97% of a Gaussian, and keeps sums on RMS's scale so that zero points carry over.
_USUAL_SIGMAS = 2.75
_OWN_SIGMAS, _LEAST_RADIUS_PX = 2.0, 2.0
_RING_WINDOWS = 1.4, 1.9


def apertures(fits: Gaussians, is_star: Array, saturated: Array, window_px: int) -> Array:
    """The share of each pixel of each window that is summed. The fits are the clearest first.

    A faint star's own width is too noisy to go by, so all but the widest share one radius.
    """
    sigma_px = np.sqrt(fits.major_px * fits.minor_px)
    usual_px = np.median(sigma_px[is_star][:_CLEAREST]) if is_star.any() else 0.0
    own_px = np.where(saturated.any(axis=(1, 2)), _USUAL_SIGMAS, _OWN_SIGMAS) * sigma_px
    radius_px = np.maximum(own_px, max(_USUAL_SIGMAS * usual_px, _LEAST_RADIUS_PX))
    steps = np.arange(-window_px, window_px + 1)
    dx2, dy2 = (steps - fits.x_px[:, None]) ** 2, (steps - fits.y_px[:, None]) ** 2
    distance_px = np.sqrt(dy2[:, :, None] + dx2[:, None, :])
    return np.asarray((radius_px[:, None, None] + 0.5 - distance_px).clip(0, 1))


def sky_around(image: Array, view: View, x_px: Array, y_px: Array, window_px: int) -> Array:
    """The mean of the middle half of a ring's pixels, beyond the star's halo.

    A median would be a whole number, and half a count is much of a faint star's light.
    """
    inner_px, outer_px = np.multiply(_RING_WINDOWS, window_px)
    dy, dx = np.mgrid[-int(outer_px) : int(outer_px) + 1, -int(outer_px) : int(outer_px) + 1]
    in_ring = (np.hypot(dx, dy) > inner_px) & (np.hypot(dx, dy) <= outer_px)
    height, width = image.shape
    rows = (y_px[:, None] + dy[in_ring]).clip(0, height - 1)
    pixels = rows * width + (x_px[:, None] + dx[in_ring]).clip(0, width - 1)
    light = view.linear.take(image.take(pixels))
    if view.flat is not None:
        light *= view.gain.take(pixels)
    quarter = light.shape[1] // 4
    return np.asarray(np.sort(light)[:, quarter:-quarter].mean(axis=1, dtype=float))
