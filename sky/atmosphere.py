"""The air above one place at one time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sky.vectors import Array, Numbers

GAS_CONSTANT_J_KG_K = 287.05
_HEAT_CAPACITY_RATIO = 1.4
_HEIGHTS_M = np.concatenate([np.arange(-500, 50_000, 50.0), np.arange(50_000, 200_001, 500.0)])
# The Sun's activity does not reach below about 80 km. Without these, pymsis would download them.
_SOLAR_FLUX, _MAGNETIC_INDEX = 150.0, 4.0


@dataclass(frozen=True, eq=False)
class Air:
    """By rising height above sea level. The wind's columns are towards the north and the east."""

    height_m: Array
    density_kg_m3: Array
    temperature_k: Array
    wind_m_s: Array

    @cached_property
    def _log_density(self) -> Array:
        return np.asarray(np.log(self.density_kg_m3))

    def density_at(self, height_m: Numbers) -> Array:
        return np.asarray(np.exp(np.interp(height_m, self.height_m, self._log_density)))

    @property
    def sound_m_s(self) -> Array:
        return np.asarray(np.sqrt(_HEAT_CAPACITY_RATIO * GAS_CONSTANT_J_KG_K * self.temperature_k))


def model_air(unix_s: float, latitude_deg: float, longitude_deg: float) -> Air:
    """Still air by NRLMSISE-00. Later versions of the model are not free for every use."""
    import pymsis

    moment = np.datetime64(round(unix_s), "s")
    indices = [_SOLAR_FLUX], [_SOLAR_FLUX], [[_MAGNETIC_INDEX] * 7]
    table = pymsis.calculate(
        moment, longitude_deg, latitude_deg, _HEIGHTS_M / 1000, *indices, version=0
    )
    table = table.reshape(len(_HEIGHTS_M), -1).astype(float)
    density, temperature = pymsis.Variable.MASS_DENSITY, pymsis.Variable.TEMPERATURE
    return Air(_HEIGHTS_M, table[:, density], table[:, temperature], np.zeros((len(table), 2)))
