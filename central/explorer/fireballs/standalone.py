"""A fireball's page as one file, which needs no server and no internet."""

from base64 import b64encode
from importlib.metadata import distribution
from pathlib import Path

from markupsafe import Markup

from archive.web.rendering import COMMON, templates
from central.explorer.fireballs.pages import page_values
from central.fireballs.records import Fall, Fireball
from schemas.version import SOFTWARE

_OWN = Path(__file__).parents[1]


def standalone_page(fireball: Fireball, fall: Fall | None) -> str:
    plotly = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    files = {
        "plotly": Path(str(plotly)),
        "style": COMMON / "static" / "style.css",
        "own_style": _OWN / "static" / "fireball.css",
        "server": COMMON / "static" / "server.js",
    }
    return (
        templates(_OWN)
        .get_template("fireball_file.html")
        .render(
            page_values(fireball, fall),
            id=None,
            software=SOFTWARE,
            drawing=Markup((COMMON / "static" / "plots.js").read_text(encoding="utf-8")),
            inside={name: _data_url(path) for name, path in files.items()},
        )
    )


def _data_url(path: Path) -> Markup:
    kind = "css" if path.suffix == ".css" else "javascript"
    return Markup(f"data:text/{kind};charset=utf-8;base64,{b64encode(path.read_bytes()).decode()}")
