"""What a user has chosen for one fireball, in place of the settings."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, get_args

from schemas.errors import MeteornetError
from schemas.settings.fireballs import FireballSettings, Shape
from schemas.sounding import Sounding


@dataclass(frozen=True)
class Choices:
    """What is empty or None has not been chosen."""

    fits_km: tuple[tuple[float, float], ...] = ()
    density_kg_m3: float | None = None
    shape: str | None = None
    masses_kg: tuple[float, ...] = ()
    ground_m: float | None = None
    winds: Sounding | None = None

    def __post_init__(self) -> None:
        for low_km, high_km in self.fits_km:
            if not (math.isfinite(low_km + high_km) and low_km < high_km):
                raise MeteornetError(f"{low_km:g} to {high_km:g} km is not a range of heights")
        for (_, top_km), (bottom_km, _) in pairwise(sorted(self.fits_km)):
            if top_km > bottom_km:
                raise MeteornetError(f"two ranges overlap between {bottom_km:g} and {top_km:g} km")
        _check("the density", [self.density_kg_m3], 100, 25_000, "kg/m3")
        _check("a mass", self.masses_kg, 1e-4, 1e5, "kg")
        _check("the ground's height", [self.ground_m], -450, 9000, "m")
        if self.shape not in (None, *get_args(Shape)):
            shapes = ", ".join(get_args(Shape))
            raise MeteornetError(f"there is no shape {self.shape!r}; there are {shapes}")

    def over(self, earlier: "Choices") -> "Choices":
        return replace(earlier, **self._made(self.__dataclass_fields__))

    def applied(self, settings: FireballSettings) -> FireballSettings:
        return replace(settings, **self._made(("density_kg_m3", "shape")))

    def _made(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(self, name)) not in (None, ())}


def height_ranges(fits_km: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    """Each lowest first, whichever way it was given."""
    return tuple((float(min(each)), float(max(each))) for each in fits_km)


def _check(name: str, values: Iterable[float | None], low: float, high: float, unit: str) -> None:
    for value in values:
        if value is not None and not low <= value <= high:
            raise MeteornetError(
                f"{name} is {value:g}; give it in {unit}, from {low:g} to {high:g}"
            )
