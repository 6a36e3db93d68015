"""What is done to every response of a site, Datasette's or ours, on its way out."""

import asyncio
import re
import zlib
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from typing import Any, TypeAlias

from datasette import Response

from archive.web.guard import is_local
from archive.web.queries import MOST_CELLS
from archive.web.site import Site
from schemas.formats.spreadsheet import as_text

Message: TypeAlias = dict[str, Any]
Send: TypeAlias = Callable[[Message], Awaitable[None]]
App: TypeAlias = Callable[[Message, Any, Send], Awaitable[None]]

_HEADERS = {
    b"content-security-policy": b"default-src 'self'; img-src 'self' data: blob:; "
    b"style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
    b"x-content-type-options": b"nosniff",
}
_CELLS_ON_A_PAGE = 12_000
_CSV_CELL = re.compile(r'"(?P<quoted>(?:[^"]++|"")*+)"|[^,\r\n]+')
_TEXT = re.compile(rb"text/|json|xml|javascript")
_ACCEPTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))")
_SMALL_BYTES = 500
_LARGE_BYTES = 100_000


def wrapped(app: App, site: Site) -> App:
    databases = "|".join(re.escape(path.stem) for path in site.databases)
    datasettes_csv = re.compile(rf"/({databases})(/.*)?\.csv", re.DOTALL)
    added = _HEADERS | ({b"access-control-allow-origin": b"*"} if site.public else {})

    async def answer(scope: Message, receive: Any, send: Send) -> None:
        if scope["type"] != "http":
            return await app(scope, receive, send)
        headers = {name.decode(): text.decode("latin-1") for name, text in scope["headers"]}
        if site.private and not is_local(headers):
            refusal = "These pages answer only at localhost. From afar, use an SSH tunnel."
            await Response.text(refusal, HTTPStatus.FORBIDDEN.value).asgi_send(send)
            return None
        if _ACCEPTS_GZIP.search(headers.get("accept-encoding", "")) and scope["method"] != "HEAD":
            send = _Compressing(send)
        if datasettes_csv.fullmatch(scope["path"]):
            send = _without_formulas(send)
        is_data = scope["path"].endswith((".json", ".csv", ".blob"))
        MOST_CELLS.set(None if is_data else _CELLS_ON_A_PAGE)
        return await app(scope, receive, _with_headers(send, added))

    return answer


def _with_headers(send: Send, added: dict[bytes, bytes]) -> Send:
    async def send_on(message: Message) -> None:
        if message["type"] == "http.response.start":
            message = message | {"headers": [*message.get("headers", ()), *added.items()]}
        await send(message)

    return send_on


def _without_formulas(send: Send) -> Send:
    """Datasette has no hook for its CSV, but sends it a whole row at a time."""
    is_table = False

    async def send_on(message: Message) -> None:
        nonlocal is_table
        if message["type"] == "http.response.start":
            is_table = b"html" not in _header(message, b"content-type")
        elif is_table:
            row = _CSV_CELL.sub(_cell_as_text, message.get("body", b"").decode())
            message = message | {"body": row.encode()}
            # A long download would otherwise keep the server to itself.
            await asyncio.sleep(0)
        await send(message)

    return send_on


def _cell_as_text(cell: re.Match[str]) -> str:
    return as_text(cell[0]) if cell["quoted"] is None else f'"{as_text(cell["quoted"])}"'


class _Compressing:
    """Sends text in gzip. The headers wait for the first of the body, which may be too small."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._start: Message | None = None
        self._packer: Any = None

    async def __call__(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self._start = message
            return
        body, more = message.get("body", b""), message.get("more_body", False)
        if self._start:
            start, self._start = self._start, None
            await self._send(self._begin(start) if more or len(body) > _SMALL_BYTES else start)
        if self._packer:
            pack, large = self._packer.compress, len(body) > _LARGE_BYTES
            body = await asyncio.to_thread(pack, body) if large else pack(body)
            message = message | {"body": body if more else body + self._packer.flush()}
        await self._send(message)

    def _begin(self, start: Message) -> Message:
        if _header(start, b"content-encoding") or not _TEXT.search(_header(start, b"content-type")):
            return start
        self._packer = zlib.compressobj(4, wbits=16 + zlib.MAX_WBITS)
        kept = [each for each in start["headers"] if each[0].lower() != b"content-length"]
        added = (b"content-encoding", b"gzip"), (b"vary", b"Accept-Encoding")
        return start | {"headers": [*kept, *added]}


def _header(start: Message, name: bytes) -> bytes:
    return next((text for key, text in start.get("headers", ()) if key.lower() == name), b"")
