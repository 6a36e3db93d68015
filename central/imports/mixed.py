"""Solving a meteor that cameras of very different precision saw."""

from collections.abc import Sequence
from dataclasses import replace

from central.meteors.cuts import failed_cuts
from central.meteors.meteor import Meteor, solve_meteor
from schemas.observation import Observation
from schemas.settings.central import CentralSettings
from sky.showers import ShowerTable

# Instruments of other networks may be ten times coarser than the GMN's and still see what no
# other did. Whoever chose the files wants them used, so only a gross misfit is dropped.
_RMS_ARCSEC, _RMS_RATIO, _RMS_FLOOR_ARCSEC = 1800.0, 5.0, 120.0


def solve_mixed(
    observations: Sequence[Observation], settings: CentralSettings, showers: ShowerTable
) -> Meteor:
    """The cuts are the usual ones. Raises `UnsolvableError`."""
    usual = settings.solver
    lenient = replace(
        usual,
        camera_rms_arcsec=max(usual.camera_rms_arcsec, _RMS_ARCSEC),
        camera_rms_ratio=max(usual.camera_rms_ratio, _RMS_RATIO),
        camera_rms_floor_arcsec=max(usual.camera_rms_floor_arcsec, _RMS_FLOOR_ARCSEC),
    )
    meteor = solve_meteor(observations, replace(settings, solver=lenient), showers)
    return replace(meteor, failed_cuts=failed_cuts(meteor.trajectory, settings))
