import inspect
import re
from pathlib import Path

import pytest

import meteornet

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", meteornet.__all__)
def test_each_public_name_is_documented_with_its_arguments(name):
    rows = (ROOT / "docs" / "api.md").read_text().splitlines()
    entry = "".join(row for row in rows if re.match(rf"\| `{name}\b", row))
    assert entry
    if inspect.isfunction(function := getattr(meteornet, name)):
        assert function.__doc__
        assert [each for each in inspect.signature(function).parameters if each not in entry] == []
