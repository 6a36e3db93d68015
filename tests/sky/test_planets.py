import numpy as np
import pytest

from central.meteors.orbit import elements
from sky.ephemeris import AU_M
from sky.planets import PLANETS, orbit_path_au, planet_path_au, planet_state
from sky.similarity import Elements
from sky.times import DAY_S, from_iso
from sky.vectors import cross, length, separation_deg


def seen_from_earth(name, utc):
    return planet_state(name, from_iso(utc))[0] - planet_state("Earth", from_iso(utc))[0]


def test_the_great_conjunction_of_2020():
    jupiter, saturn = (seen_from_earth(name, "2020-12-21T18:20") for name in ("Jupiter", "Saturn"))
    assert separation_deg(jupiter, saturn) == pytest.approx(0.10, abs=0.03)


def test_the_close_approach_of_mars_in_2003():
    assert length(seen_from_earth("Mars", "2003-08-27T09:51")) == pytest.approx(0.3727, abs=3e-4)


@pytest.mark.parametrize(
    ("name", "utc"), [("Venus", "2012-06-06T01:30"), ("Mercury", "2019-11-11T15:20")]
)
def test_transits_cross_the_sun(name, utc):
    sun = -planet_state("Earth", from_iso(utc))[0]
    assert separation_deg(seen_from_earth(name, utc), sun) < 0.27


@pytest.mark.parametrize("name", PLANETS)
def test_a_planet_begins_its_path_and_stays_on_it(name):
    now_s = from_iso("2024-12-14T00:00")
    path = planet_path_au(name, now_s, 5000)
    later = planet_state(name, now_s + 200 * DAY_S)[0]
    assert path[0] == pytest.approx(planet_state(name, now_s)[0])
    assert length(path - later).min() < 2e-3 * length(later)


@pytest.mark.parametrize(("e", "reach_au"), [(0, 0.5), (0.8, 4.5), (0.999, 50), (1, 50), (1.4, 50)])
def test_every_conic_runs_through_perihelion_to_its_far_end(e, reach_au):
    orbit = Elements(0.5, e, 140.0, 30.0, 250.0)
    path = orbit_path_au(orbit, 50, 101)
    assert length(path[[0, 50, -1]]) == pytest.approx([reach_au, 0.5, reach_au])
    assert (cross(path[:-1], path[1:]) @ orbit.pole > 0).all()


def test_an_orbit_passes_through_the_state_that_it_came_from():
    position_au = np.array([0.3, -0.94, 0.02])
    found = elements(position_au * AU_M, np.array([-9e3, 25e3, -21e3]))
    orbit = Elements(*(found[name] for name in Elements.__dataclass_fields__))
    assert length(orbit_path_au(orbit, 50, 20_000) - position_au).min() < 1e-3
