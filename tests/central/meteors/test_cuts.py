from dataclasses import replace

import pytest

from central.meteors.cuts import failed_cuts
from central.solver.solve import solve
from schemas.settings.central import CentralSettings, CutSettings
from sky.geodesy import Site
from tests.scenes import NORTH, WEST, Eye, Truth, noisy

PAIR = noisy(WEST, NORTH, arcsec=10)
IN_LINE = [Eye("XX0008", Site(44.5, 15.5, 0.0)), Eye("XX0009", Site(45.2, 15.58, 0.0))]
SETTINGS = CentralSettings()


def failures(truth, eyes, settings=SETTINGS):
    trajectory = solve([eye.observe(truth) for eye in eyes], settings.solver)
    return [reason.partition(":")[0] for reason in failed_cuts(trajectory, settings)]


def test_a_good_meteor_passes():
    assert failures(Truth(), PAIR) == []


@pytest.mark.parametrize(
    ("truth", "eyes", "kind"),
    [
        (Truth(duration_s=0.15), PAIR, "too few points"),
        (Truth(), noisy(WEST, NORTH, arcsec=300), "poor fit"),
        (Truth(azimuth_deg=0), IN_LINE, "small convergence angle"),
        (Truth(speed_kms=80), PAIR, "impossible speed"),
        (Truth(height_km=170), PAIR, "high beginning"),
        (Truth(height_km=35), PAIR, "low end"),
        (Truth(speed_kms=9), PAIR, "no orbit"),
        (Truth(speed_kms=70, azimuth_deg=280), PAIR, "high eccentricity"),
        (Truth(speed_kms=15, duration_s=0.17), noisy(WEST, NORTH, arcsec=200), "uncertain radiant"),
        (Truth(speed_kms=11.5, duration_s=0.3), noisy(WEST, NORTH, arcsec=60), "uncertain speed"),
    ],
)
def test_each_cut_gives_its_reason(truth, eyes, kind):
    assert kind in failures(truth, eyes)


def test_the_cuts_are_settings():
    deeper = replace(SETTINGS, cuts=CutSettings(height_km=(10, 160)))
    assert "low end" not in failures(Truth(height_km=35), PAIR, deeper)
