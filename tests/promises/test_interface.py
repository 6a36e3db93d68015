"""A program that was written against a release keeps working."""

import json

import pytest

from tests.promises.interface import RECORD, breaks, interface


def test_nothing_that_was_released_is_lost():
    assert breaks(json.loads(RECORD.read_text()), interface()) == []


def test_nothing_becomes_public_by_accident():
    assert interface() == json.loads(RECORD.read_text()), "run python -m tests.promises.interface"


@pytest.mark.parametrize(
    ("today", "broken"),
    [
        ({"f": ["1: a (required)", "2: b=1", "c=2"], "g": []}, []),
        ({"f": ["1: a=0", "2: b=1"]}, []),
        ({}, ["f is gone"]),
        ({"f": ["1: a (required)", "2: b=3"]}, ["f has lost 2: b=1"]),
        ({"f": ["1: a (required)", "2: c=2", "3: b=1"]}, ["f has lost 2: b=1"]),
        ({"f": ["1: a (required)", "2: b=1", "c (required)"]}, ["f needs c (required)"]),
    ],
)
def test_what_counts_as_a_break(today, broken):
    assert breaks({"f": ["1: a (required)", "2: b=1"]}, today) == broken
