from dataclasses import replace

import numpy as np
import pytest

from central.fireballs.choices import Choices
from central.fireballs.strewn import strewn_field
from schemas.errors import MeteornetError
from sky.geodesy import earth_fixed_m
from tests.central.fireballs.stones import EYES, Stone, landing_m, solved, studied
from tests.scenes import Truth

STONE = Stone()


@pytest.fixture(scope="module")
def meteor():
    return solved(STONE)


@pytest.fixture(scope="module")
def found(meteor):
    return studied(meteor)


def test_the_slowing_and_the_mass_of_a_known_stone(found):
    fireball = found.fireball
    assert len(fireball.slowing) >= 5
    for each in fireball.slowing:
        height_km, speed_kms, deceleration_kms2, mass_kg = STONE.at(each.time_s)
        assert each.height_km == pytest.approx(height_km, abs=0.15)
        assert each.speed_kms == pytest.approx(speed_kms, abs=0.1)
        assert abs(each.deceleration_kms2 - deceleration_kms2) < 3 * each.deceleration_kms2_sigma
        assert abs(np.log(each.mass_kg / mass_kg)) < 2 * np.log(each.mass_factor)
    assert fireball.final.mass_kg == pytest.approx(mass_kg, rel=0.15)
    assert fireball.final.deceleration_kms2 == pytest.approx(deceleration_kms2, rel=0.04)
    assert fireball.final.mass_factor < 1.3
    assert fireball.survives


def test_point_to_point_speeds_are_relative_to_the_ground(found):
    assert len(found.fireball.cameras) == len(EYES)
    for points in found.fireball.cameras:
        true_kms = [STONE.at(time_s + 0.02)[1] for time_s in points.time_s[:-1]]
        assert np.mean(np.subtract(points.speed_kms, true_kms)) == pytest.approx(0, abs=0.03)


def test_gravity_is_no_swerve(found):
    [deviation] = found.fireball.deviations
    assert not deviation.significant
    assert abs(deviation.up_deg) < 0.1


def test_the_main_mass_lands_where_the_stone_does(meteor, found):
    main, fragment = strewn_field(meteor, found, Choices(masses_kg=(0.1,), ground_m=0)).zones
    true_m = landing_m(STONE)
    misses_m = [
        np.linalg.norm(earth_fixed_m(zone.latitude_deg, zone.longitude_deg, 0) - true_m)
        for zone in (main, fragment)
    ]
    assert (main.main, fragment.mass_kg) == (True, 0.1)
    # The stone ablates faster than is usual, which the zone's length must allow for.
    assert misses_m[0] < 1000 * main.length_km / 2 < 1000 < misses_m[1]


def test_a_kick_is_measured_between_chosen_heights():
    stone = Stone(kick_m_s=(120, -200))
    height_km, speed_kms, *_ = stone.at(stone.kick_s)
    [deviation] = studied(solved(stone), fits_km=((0, height_km),)).fireball.deviations
    assert deviation.significant
    expected_deg = np.degrees(np.array(stone.kick_m_s) / 1000 / speed_kms)
    assert [deviation.up_deg, deviation.right_deg] == pytest.approx(expected_deg, abs=0.12)
    ends_m = [each.flight(stone.duration_s - 0.04)[:3] for each in (stone, STONE)]
    assert deviation.offset_m == pytest.approx(np.linalg.norm(ends_m[0] - ends_m[1]), abs=40)


def test_one_camera_at_the_end_is_told_of():
    fireball = studied(solved(STONE, [EYES[0], replace(EYES[1], part=(0, 0.5))])).fireball
    assert "One camera alone" in fireball.notes[0]
    assert not fireball.deviations[0].significant


def test_nothing_survives_an_ordinary_meteor_and_no_mass_is_invented():
    meteor = solved(Truth())
    found = studied(meteor)
    assert (found.fireball.final, found.fireball.slowing) == (None, ())
    fall = strewn_field(meteor, found, Choices())
    assert fall.outlook.startswith("Nothing is likely to have survived")
    assert fall.zones == ()


def test_a_range_with_no_points_is_refused(meteor):
    with pytest.raises(MeteornetError, match=r"between 5 and 10 km; it was seen from 75\.\d to 21"):
        studied(meteor, fits_km=((5, 10),))


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"fits_km": ((20, 40), (30, 50))}, "overlap"),
        ({"fits_km": ((20, np.nan),)}, "not a range"),
        ({"density_kg_m3": 3.5}, "in kg/m3"),
        ({"masses_kg": (0,)}, "in kg"),
        ({"shape": "egg"}, "no shape"),
    ],
)
def test_impossible_choices(choice, words):
    with pytest.raises(MeteornetError, match=words):
        Choices(**choice)
