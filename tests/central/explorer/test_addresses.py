import re
from pathlib import Path

import pytest

from central.coordinator.site import ROUTES as PRIVATE
from central.explorer.site import ROUTES as PUBLIC

DOCS = Path(__file__).parents[3] / "docs"


@pytest.mark.parametrize(
    ("routes", "page"), [(PUBLIC, "explorer-data.md"), (PRIVATE, "coordinator.md")]
)
def test_the_manual_lists_every_address_and_no_other(routes, page):
    cells = re.findall(r"(?m)^\| (`/.*?) \|", (DOCS / page).read_text())
    served = (re.sub(r"\(\?P(<\w+>).*?\)", r"\1", route.pattern) for route in routes)
    assert sorted(re.findall("`(.*?)`", " ".join(cells))) == sorted(
        address.replace("\\", "") for address in served
    )
