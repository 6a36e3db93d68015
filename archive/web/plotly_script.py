"""plotly.js, from the installed package. Its address has its version, so browsers may keep it."""

import gzip
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from archive.web.site import File, Request, Route

_PLOTLY = distribution("plotly")
PLOTLY_PATH = f"/plotly/{_PLOTLY.version}.js"


def _script(request: Request) -> File:
    return File(_packed(), "text/javascript; charset=utf-8", lasting=True, gzipped=True)


@cache
def _packed() -> bytes:
    path = Path(str(_PLOTLY.locate_file("plotly/package_data/plotly.min.js")))
    return gzip.compress(path.read_bytes(), 6)


PLOTLY_ROUTE = Route(r"/plotly/[\w.]+\.js", _script)
