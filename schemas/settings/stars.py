"""The [stars] section of station.toml. The shape cuts are those of Vida et al. 2021."""

from dataclasses import dataclass
from typing import Annotated

from schemas.settings.toml import about


@dataclass(frozen=True)
class StarSettings:
    threshold_sigma: Annotated[
        float, about("How far a star must stand above the noise around it.", ge=1, le=1000)
    ] = 7.0
    most_stars: Annotated[
        int, about("Of more stars than this, the clearest are kept.", ge=1, le=100_000)
    ] = 1000
    window_px: Annotated[
        int, about("A star is fitted on the pixels within this distance of its peak.", ge=2, le=30)
    ] = 4
    roundness: Annotated[
        float, about("The least ratio of a star's width to its length.", ge=0, le=1)
    ] = 0.5
    smallest_sigma_px: Annotated[
        float, about("A narrower Gaussian is a hot pixel.", ge=0, le=30)
    ] = 0.45
    largest_sigma_px: Annotated[float, about("A wider Gaussian is not a star.", gt=0, le=30)] = 2.5

    def __post_init__(self) -> None:
        if self.smallest_sigma_px >= self.largest_sigma_px:
            raise ValueError("smallest_sigma_px must be below largest_sigma_px")
