"""Values as HTML and as JSON."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import msgspec
from markupsafe import Markup

from archive.web.plotly_script import PLOTLY_PATH
from archive.web.wording import FILTERS

COMMON = Path(__file__).parent


@cache
def templates(pages: Path) -> jinja2.Environment:
    loader = jinja2.FileSystemLoader([pages / "templates", COMMON / "templates"])
    found = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    found.filters.update(FILTERS, json=_json_in_html)
    found.globals["plotly_path"] = PLOTLY_PATH
    return found


def json_bytes(value: Any) -> bytes:
    return msgspec.json.encode(value, enc_hook=lambda numbers: numbers.tolist())


def _json_in_html(value: Any) -> Markup:
    """For the inside of a script element, which only a < can end."""
    return Markup(json_bytes(value).decode().replace("<", "\\u003c"))
