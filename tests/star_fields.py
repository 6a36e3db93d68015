"""Made-up skies whose truth is known, for the star finder and for calibration."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.special import erf

from schemas.records import Stars
from schemas.settings.station import CameraSettings
from sky.catalogue import stars_near
from sky.distortion import Distortion
from sky.frames import from_azimuth_altitude
from sky.photometry import light_loss_mag
from sky.plate import (
    field_radius_deg,
    pixel_to_sky,
    plate_axes,
    sky_to_pixel,
    with_axes,
    zenith,
)
from sky.vectors import cross, normalise
from station.view import View
from tests.samples import PLATE, START_S


def view(width_px=1280, height_px=720, gamma=1.0, **pictures):
    camera = CameraSettings("XX0001", 45, 15, 200, width_px, height_px, gamma=gamma)
    return View(camera, **pictures)


def camera(azimuth_deg=40.0, altitude_deg=50.0, width_deg=82.0, size=(1280, 720), site=PLATE.site):
    """A level camera's plate."""
    axis = from_azimuth_altitude(azimuth_deg, altitude_deg, site, START_S)
    right = normalise(cross(axis, zenith(site, START_S)))
    plate = replace(PLATE, site=site, width_px=size[0], height_px=size[1])
    lens = PLATE.distortion if width_deg > 60 else Distortion()
    plate = replace(plate, scale_px_deg=size[0] / width_deg, distortion=lens)
    return with_axes(plate, np.array([right, cross(axis, right), axis]), START_S)


def knocked(plate, shift_deg=0.0, turn_deg=0.0, zoom=1.0, towards_deg=30.0):
    about = np.array([np.cos(np.radians(towards_deg)), np.sin(np.radians(towards_deg)), 0])
    tilt = Rotation.from_rotvec(shift_deg * about, degrees=True)
    turn = Rotation.from_rotvec([0, 0, turn_deg], degrees=True) * tilt
    plate = replace(plate, scale_px_deg=plate.scale_px_deg * zoom)
    return with_axes(plate, turn.as_matrix() @ plate_axes(plate, START_S), START_S)


def true_stars(plate, unix_s=START_S):
    """The 3,000 or so brightest stars in the image, and their magnitudes."""
    radius_deg = field_radius_deg(plate)
    faintest_mag = 7.3 + 4 * np.log10(50 / radius_deg)
    known = stars_near(plate_axes(plate, unix_s)[2], radius_deg, faintest_mag, unix_s)
    aim = np.array(sky_to_pixel(plate, known.directions, unix_s))
    inside = ((aim.T > 6) & (np.array(plate.size) - 6 > aim.T)).all(axis=1)
    inside &= known.directions @ zenith(plate.site, unix_s) > 0.05
    pixels, aim, mag = aim[:, inside], aim[:, inside], known.mag[inside]
    for _ in range(4):  # until the forward distortion leads to each star
        pixels = pixels + aim - sky_to_pixel(plate, pixel_to_sky(plate, *pixels, unix_s), unix_s)
    dimmed = mag + light_loss_mag(plate, *pixels, unix_s)
    intensity = 10 ** (0.4 * (plate.photometry.zero_point_mag - dimmed))
    return Stars.of(x_px=pixels[0], y_px=pixels[1], intensity=intensity), mag


def seen_stars(plate, count=200, error_px=0.12, seed=0, unix_s=START_S):
    """The brightest stars, as a star finder might list them."""
    random, stars = np.random.default_rng(seed), true_stars(plate, unix_s)[0]
    intensity = stars.intensity * 10 ** random.normal(0, 0.06, len(stars))
    x_px, y_px = random.normal([stars.x_px, stars.y_px], error_px)
    return Stars.of(x_px=x_px, y_px=y_px, intensity=intensity)[np.argsort(-intensity)[:count]]


def junk(count, seed=0):
    """Points that are no stars."""
    x_px, y_px, intensity = np.random.default_rng(seed).uniform(5, [1275, 715, 900], (count, 3)).T
    return Stars.of(x_px=x_px, y_px=y_px, intensity=intensity)


def joined(*lists):
    return Stars.from_rows(np.vstack([each.rows() for each in lists]))


def light_of(stars, sigma_px=1.0, size=(1280, 720)):
    """Gaussians, integrated over each pixel."""
    light = np.zeros((size[1] + 24, size[0] + 24))
    for x_px, y_px, intensity in zip(stars.x_px, stars.y_px, stars.intensity, strict=True):
        x, y = round(x_px), round(y_px)
        across, down = (
            np.diff(erf((np.arange(-12.5, 13) - offset) / sigma_px / 2**0.5)) / 2
            for offset in (x_px - x, y_px - y)
        )
        light[y : y + 25, x : x + 25] += intensity * np.outer(down, across)
    return light[12:-12, 12:-12]


def picture(light, sky=30.0, noise=1.0, gamma=1.0):
    noisy = light + sky + noise * np.random.default_rng(1).standard_normal(light.shape)
    return np.rint(255 * np.clip(noisy / 255, 0, 1) ** gamma).astype(np.uint8)
