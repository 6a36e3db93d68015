"""One camera's view of one meteor: what the trajectory solver takes."""

from dataclasses import dataclass, replace

from sky.geodesy import Site
from sky.vectors import Array


@dataclass(frozen=True, eq=False)
class Observation:
    """Sight lines in time order, as J2000 unit vectors with refraction removed.

    `unix_s` is by the camera's own clock. `mag` is the apparent magnitude, NaN where unknown.
    `begin_in_view` and `end_in_view` are None if the image gives no way to tell.
    """

    camera: str
    site: Site
    unix_s: Array
    directions: Array
    mag: Array
    begin_in_view: bool | None = None
    end_in_view: bool | None = None

    def __len__(self) -> int:
        return len(self.unix_s)

    def select(self, points: slice | Array) -> "Observation":
        return replace(
            self,
            unix_s=self.unix_s[points],
            directions=self.directions[points],
            mag=self.mag[points],
        )


def ends_in_view(
    frame: Array, x_px: Array, y_px: Array, size: tuple[int, int]
) -> tuple[bool, bool]:
    """Whether the meteor is still in the image two frames before its start, and after its end."""
    frames = max(float(frame[-1] - frame[0]), 1e-9)
    step_x, step_y = 2 * (x_px[-1] - x_px[0]) / frames, 2 * (y_px[-1] - y_px[0]) / frames

    def inside(x: float, y: float) -> bool:
        return bool(0 <= x < size[0] and 0 <= y < size[1])

    return inside(x_px[0] - step_x, y_px[0] - step_y), inside(x_px[-1] + step_x, y_px[-1] + step_y)
