"""The Datasette plugin that serves a site's routes."""

import asyncio
import sys
from collections.abc import Callable
from functools import partial
from http import HTTPStatus
from typing import Any
from urllib.parse import quote, unquote
from weakref import WeakKeyDictionary

import jinja2
import msgspec
from datasette import Response, hookimpl
from datasette.plugins import pm

from archive.web.cells import Link, cell, table_cells
from archive.web.guard import refusal
from archive.web.plotly_script import PLOTLY_PATH, PLOTLY_ROUTE
from archive.web.rendering import COMMON, json_bytes, templates
from archive.web.responses import App, wrapped
from archive.web.site import Answer, Json, NotFoundError, Page, Redirect, Request, Route, Site
from archive.web.wording import FILTERS
from schemas.database import explaining
from schemas.errors import MeteornetError

# These name the server's files and threads, or are for signing in, which nobody does.
_CLOSED = r"/-/(?!static/|metadata|settings|versions).*"
# Plugins belong to the process, and one process may serve several sites.
_SITES: WeakKeyDictionary[Any, Site] = WeakKeyDictionary()


def attach(datasette: Any, site: Site) -> None:
    _SITES[datasette] = site
    if not pm.is_registered(sys.modules[__name__]):
        pm.register(sys.modules[__name__], "meteornet")


@hookimpl  # type: ignore[untyped-decorator]
def register_routes(datasette: Any) -> list[tuple[str, Callable[..., Any]]]:
    site = _SITES.get(datasette)
    if site is None:
        return []
    routes = PLOTLY_ROUTE, *site.routes, Route(_CLOSED, _closed)
    return [(f"^{each.pattern}$", _handler(site, each)) for each in routes]


@hookimpl  # type: ignore[untyped-decorator]
def asgi_wrapper(datasette: Any) -> Callable[[App], App]:
    site = _SITES.get(datasette)
    return lambda app: wrapped(app, site) if site else app


@hookimpl  # type: ignore[untyped-decorator]
def prepare_jinja2_environment(env: Any, datasette: Any) -> None:
    """Datasette's pages are drawn by templates/tables, inside the frame of all our pages."""
    if site := _SITES.get(datasette):
        ours = jinja2.FileSystemLoader([COMMON / "templates" / "tables", COMMON / "templates"])
        env.loader = jinja2.ChoiceLoader([ours, env.loader])
        env.filters.update(FILTERS)
        links = msgspec.convert(
            (datasette.plugin_config("meteornet") or {}).get("links", []), list[Link]
        )
        env.globals.update(
            _frame(site, f"/{site.databases[0].stem}" if site.databases else "/"),
            plotly_path=PLOTLY_PATH,
            cell=partial(cell, links),
            table_cells=partial(table_cells, links),
        )


def _closed(request: Request) -> Answer:
    raise NotFoundError("there is nothing at this address")


def _frame(site: Site, path: str) -> dict[str, Any]:
    return {"site_title": site.title, "links": site.links, "path": path}


def _handler(site: Site, route: Route) -> Callable[..., Any]:
    async def handle(request: Any) -> Any:
        if route.action and (refused := refusal(request.method, request.headers, site.secret)):
            return _response(site, request.path, Json({"error": refused[1]}), refused[0])
        query = {name: request.args[name] for name in request.args}
        body = await request.post_body() if route.action else b""
        names = {name: unquote(text) for name, text in request.url_vars.items() if text}
        asked = Request(site.folder, names, query, body, f"{request.scheme}://{request.host}")
        wants_page = "text/html" in request.headers.get("accept", "")
        answer, status = await asyncio.to_thread(_answer, route, asked, wants_page)
        return _response(site, request.path, answer, status)

    return handle


def _answer(route: Route, request: Request, wants_page: bool) -> tuple[Answer, HTTPStatus]:
    try:
        with explaining(request.folder):
            return route.view(request), HTTPStatus.OK
    except MeteornetError as error:
        # Readers have no business with the server's folders.
        folder = request.folder.absolute()
        said = {"error": str(error).replace(str(folder), folder.name)}
        missing = isinstance(error, NotFoundError)
        status = HTTPStatus.NOT_FOUND if missing else HTTPStatus.BAD_REQUEST
        return Page("error.html", said) if wants_page else Json(said), status


def _response(site: Site, path: str, answer: Answer, status: HTTPStatus) -> Any:
    headers = {"cache-control": "no-store"}
    if isinstance(answer, Redirect):
        return Response.redirect(quote(answer.path), headers=headers)
    if isinstance(answer, Page):
        frame = _frame(site, path)
        text = templates(site.pages).get_template(answer.template).render(frame, **answer.values)
        content, media_type = text.encode(errors="replace"), "text/html; charset=utf-8"
    elif isinstance(answer, Json):
        content, media_type = json_bytes(answer.value), "application/json"
    else:
        content, media_type = answer.content, answer.media_type
        if answer.lasting:
            headers["cache-control"] = "max-age=31536000, immutable"
        if answer.gzipped:
            headers["content-encoding"] = "gzip"
        if answer.name:
            headers["content-disposition"] = f"attachment; filename*=UTF-8''{quote(answer.name)}"
    return Response(content, int(status), headers, media_type)
