"""What lies behind the moving lights: sky, cloud, stars, and the sensor's own pattern."""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from meteornet.simulator import earth
from meteornet.simulator.cameras import SimulatedCamera, Trace
from meteornet.simulator.clouds import Clouds
from meteornet.simulator.scene import Scene
from meteornet.simulator.spots import add_still_spots, psf_sigma_px
from sky.catalogue import stars_near
from sky.photometry import vignetting_mag
from sky.vectors import Array, normalise

_COARSE_PX = 8
_BLACK_SHARE = 0.45
_FAINTEST_STAR_COUNTS = 16.0
_SCINTILLATION = 0.15
_FIXED_PATTERN = 0.5
_NOISE_SPREAD = 0.3


@dataclass(frozen=True, eq=False)
class _Fixed:
    """What never changes in a camera. The first three are on a coarse grid."""

    directions: Array
    vignetting: Array
    clear_sky: Array
    pattern: Array
    noise: Array


def grain(rng: np.random.Generator, height: int, width: int) -> Array:
    """Normal noise of unit deviation, alike in neighbouring pixels as a video codec leaves it."""
    smooth = cv2.GaussianBlur(rng.standard_normal((height, width), np.float32), (5, 5), 0.8)
    return np.asarray(smooth / smooth.std())


@lru_cache(maxsize=8)
def _fixed(camera: SimulatedCamera) -> _Fixed:
    sensor, rng = camera.sensor, earth.generator("sensor", camera.code, camera.seed)
    width, height = camera.optics.size
    centres = (
        (np.arange(side // _COARSE_PX) + 0.5) * side / (side // _COARSE_PX) - 0.5
        for side in (width, height)
    )
    x_px, y_px = np.meshgrid(*centres)
    directions = camera.directions(x_px, y_px)
    vignetting = (10 ** (-0.4 * vignetting_mag(camera.optics, x_px, y_px))).astype(np.float32)
    air = (camera.axes[2] @ camera.up + 0.3) / (np.maximum(directions @ camera.up, 0) + 0.3)
    sky = sensor.sky_level * (_BLACK_SHARE + (1 - _BLACK_SHARE) * air * vignetting)
    pattern = _FIXED_PATTERN * grain(rng, height, width)
    noise = sensor.noise * np.exp(_NOISE_SPREAD * grain(rng, height, width))
    hot = rng.integers(0, pattern.size, sensor.hot_pixels)
    pattern.flat[hot] += 10 ** rng.uniform(1, 2.2, len(hot))
    noise.flat[hot] *= rng.uniform(1, 4, len(hot))
    return _Fixed(directions, vignetting, sky.astype(np.float32), pattern, noise)


def star_traces(camera: SimulatedCamera, clouds: Clouds, moments_s: Array) -> list[Trace]:
    """The catalogue's stars at each of some true times, which lie within a minute."""
    middle_s = float(np.mean(moments_s))
    faintest_mag = camera.optics.photometry.zero_point_mag - 2.5 * np.log10(_FAINTEST_STAR_COUNTS)
    centre = earth.to_j2000(camera.axes[2], middle_s)
    stars = stars_near(centre, camera.field_radius_deg + 0.5, faintest_mag, middle_s)
    apparent = normalise(stars.directions + earth.aberration(middle_s))
    # A star's colour makes it brighter or fainter to this sensor than the catalogue says.
    mag = stars.mag + 0.15 * np.sin(1e3 * stars.mag.astype(float))
    first_s, last_s = moments_s[0], moments_s[-1]
    first, last = (camera.see(earth.to_earth(apparent, s), mag, s) for s in (first_s, last_s))
    keep = camera.holds(first.x_px, first.y_px) & (first.intensity * last.intensity > 0)
    shares = np.interp(moments_s, (first_s, last_s), (0, 1))[:, None]
    x_px, y_px, counts = (
        a[keep] + shares * (b - a)[keep] for a, b in zip(first, last, strict=True)
    )
    directions = earth.to_earth(apparent[keep], middle_s)
    counts = counts * clouds.transmission(camera, directions, moments_s[:, None])
    return [Trace(*each) for each in zip(x_px, y_px, counts, strict=True)]


class Backdrop:
    """A camera's image without noise or moving lights, at each of some true times."""

    def __init__(self, scene: Scene, camera: SimulatedCamera, moments_s: Array) -> None:
        self._camera, self._scene, self._fixed = camera, scene, _fixed(camera)
        self._level = np.empty_like(self._fixed.pattern)
        self._stars = star_traces(camera, scene.clouds, moments_s)
        depth = scene.clouds.depth(camera, self._fixed.directions, moments_s[:, None, None])
        self._skies = self._fixed.clear_sky + self._fixed.vignetting * scene.clouds.brightness(
            depth
        )

    def level(self, moment: int) -> Array:
        """The next call overwrites it."""
        image = cv2.resize(self._skies[moment].astype("f4"), self._camera.optics.size, self._level)
        np.add(image, self._fixed.pattern, out=image)
        self._add_stars(image, moment, 1.0)
        return image

    def noise(self) -> Array:
        """The deviation of each pixel from frame to frame. Stars twinkle."""
        image = self._enlarged(np.sqrt(self._skies.mean(axis=0) / self._camera.sensor.sky_level))
        image *= self._fixed.noise
        self._add_stars(image, len(self._stars) // 2, _SCINTILLATION)
        return image

    def flashes(self, start_s: float, frames: int) -> dict[int, Array]:
        """The counts that lightning adds, by frame. The shutter cuts a flash off at some row."""
        sensor, found = self._camera.sensor, dict[int, Array]()
        delays = np.arange(sensor.height_px)[:, None] * sensor.readout / sensor.height_px
        for flash in self._scene.lightning:
            facing = self._fixed.directions @ earth.towards(self._camera.site, flash.azimuth_deg, 0)
            glow = self._enlarged(flash.level * self._fixed.vignetting * np.exp(facing - 1))
            begin = (flash.unix_s - start_s) * sensor.fps
            for frame in range(max(int(begin) - 1, 0), min(int(begin) + flash.frames + 2, frames)):
                opens = frame + delays - 0.5
                lit = np.minimum(opens + 1, begin + flash.frames) - np.maximum(opens, begin)
                if lit.max() > 0:
                    found[frame] = found.get(frame, 0) + glow * np.maximum(lit, 0).astype("f4")
        return found

    def _enlarged(self, coarse: Array) -> Array:
        return cv2.resize(coarse.astype(np.float32), self._camera.optics.size)

    def _add_stars(self, image: Array, moment: int, share: float) -> None:
        x_px, y_px, counts = self._stars[moment]
        add_still_spots(image, x_px, y_px, share * counts, psf_sigma_px(self._camera, x_px, y_px))
