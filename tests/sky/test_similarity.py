from dataclasses import astuple

import numpy as np
import pytest

from sky.similarity import Elements, drummond, jopek, most_alike, southworth_hawkins

CRITERIA = southworth_hawkins, drummond, jopek


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("e", [0.0, 0.9, 1.2])
def test_an_orbit_compared_with_itself_gives_zero_at_any_inclination(criterion, e):
    orbit = Elements(0.14, e, np.linspace(0, 180, 1801), 324.3, 261.2)
    assert criterion(orbit, orbit).max() < 1e-12


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(("i_deg", "peri_deg"), [(0, 320), (180, 120)])
def test_in_the_ecliptic_the_node_is_arbitrary(criterion, i_deg, peri_deg):
    a, b = Elements(0.5, 0.8, i_deg, 40, 10), Elements(0.5, 0.8, i_deg, peri_deg, 90)
    assert criterion(a, b) < 1e-12


def test_they_agree_with_the_published_formulas():
    rng = np.random.default_rng(0)
    a, b = (Elements(*rng.uniform(0, [1, 1.1, 180, 360, 360], (500, 5)).T) for _ in range(2))
    q, e = np.array([a.q_au, b.q_au]), np.array([a.e, b.e])
    i, peri, node = np.radians([astuple(a)[2:], astuple(b)[2:]]).transpose(1, 0, 2)
    nodes = node[1] - node[0]
    planes = np.arccos(np.cos(i).prod(0) + np.sin(i).prod(0) * np.cos(nodes))
    swing = 2 * np.arcsin(np.cos(i.mean(0)) * np.sin(nodes / 2) / np.cos(planes / 2))
    apses = peri[1] - peri[0] + np.where(abs(nodes) > np.pi, -swing, swing)
    common = np.ptp(e, 0) ** 2 + (2 * np.sin(planes / 2)) ** 2 + (e.sum(0) * np.sin(apses / 2)) ** 2
    sizes = (np.ptp(q, 0) / q.sum(0)) ** 2
    assert southworth_hawkins(a, b) == pytest.approx(np.sqrt(common + np.ptp(q, 0) ** 2))
    assert jopek(a, b) == pytest.approx(np.sqrt(common + sizes))

    lon = node + np.arctan(np.cos(i) * np.tan(peri)) + np.pi * (np.cos(peri) < 0)
    lat = np.arcsin(np.sin(i) * np.sin(peri))
    theta = np.arccos(np.sin(lat).prod(0) + np.cos(lat).prod(0) * np.cos(lon[1] - lon[0]))
    angles = (planes / np.pi) ** 2 + (e.mean(0) * theta / np.pi) ** 2
    assert drummond(a, b) == pytest.approx(np.sqrt((np.ptp(e, 0) / e.sum(0)) ** 2 + sizes + angles))


def test_the_geminids_are_within_the_usual_limits_of_phaethon_and_not_of_encke():
    # Jenniskens et al. 2016, and JPL's elements.
    geminids = Elements(0.145, 0.889, 22.9, 324.3, 261.7)
    phaethon = Elements(0.140, 0.890, 22.26, 322.19, 265.22)
    encke = Elements(0.336, 0.848, 11.78, 186.55, 334.57)
    for criterion, limit in zip(CRITERIA, (0.2, 0.105, 0.2), strict=True):
        assert criterion(geminids, phaethon) < limit / 3
        assert criterion(geminids, encke) > 3 * limit


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        # Each differs in one way, so that each D is one term, or two, worked by hand.
        (Elements(0.3, 0.8, 0, 0, 0), (0.2, 0.25, 0.25)),
        (Elements(0.5, 0.2, 0, 0, 0), (0.6, 0.6, 0.6)),
        (Elements(0.5, 0.8, 60, 0, 0), (1.0, 1 / 3, 1.0)),
        (Elements(0.5, 0.8, 0, 60, 0), (0.8, 0.8 / 3, 0.8)),
        (Elements(0.5, 0.8, 60, 60, 0), (1.64**0.5, 1.64**0.5 / 3, 1.64**0.5)),
    ],
)
def test_simple_cases(other, expected):
    orbit = Elements(0.5, 0.8, 0, 0, 0)
    assert [criterion(orbit, other) for criterion in CRITERIA] == pytest.approx(expected)


def test_the_search_finds_what_comparing_with_all_does():
    rng = np.random.default_rng(1)
    shower = rng.normal([0.145, 0.889, 23, 324, 0], [0.01, 0.01, 1, 2, 2], (10_000, 5)) % 360
    sporadic = rng.uniform(0, [1, 1.1, 180, 360, 360], (10_000, 5))
    table = np.vstack([shower, sporadic, np.full((5, 5), np.nan)]).astype(np.float32)
    for chosen in table[:20_000:700].astype(float):
        orbit = Elements(*chosen)
        every = southworth_hawkins(orbit, Elements(*table.T.astype(float)))
        expected = [index for index in np.argsort(every)[:10] if every[index] <= 0.3]
        indices, d = most_alike(orbit, Elements(*table.T), 10, 0.3)
        assert indices.tolist() == expected
        assert d == pytest.approx(every[expected])
    assert len(most_alike(orbit, Elements(*table[:0].T), 10, 0.3)[0]) == 0
