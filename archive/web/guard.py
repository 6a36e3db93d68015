"""Who may ask for an action, and who may see private pages.

The secret comes in a header and never in a cookie. A browser does not add that header by itself,
and lets no other site's script set it, so a cross-site request cannot carry it.
"""

import hmac
import re
from collections.abc import Mapping
from http import HTTPStatus

LARGEST_BODY_BYTES = 20_000_000
_LOOPBACK_NAME = re.compile(r"localhost|127(\.\d{1,3}){3}|\[?::1\]?", re.IGNORECASE)
_PROXIES_HEADERS = "forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"


def is_loopback(host: str) -> bool:
    return bool(_LOOPBACK_NAME.fullmatch(host))


def is_local(headers: Mapping[str, str]) -> bool:
    """Any site can point a name of its own at 127.0.0.1, but the browser then sends that name."""
    host = re.sub(r":\d+$", "", headers.get("host", ""))
    return is_loopback(host) and not any(name in headers for name in _PROXIES_HEADERS)


def refusal(
    method: str, headers: Mapping[str, str], secret: str | None
) -> tuple[HTTPStatus, str] | None:
    if method != "POST":
        return HTTPStatus.METHOD_NOT_ALLOWED, "this address takes POST only"
    if not secret:
        return HTTPStatus.FORBIDDEN, "these pages are served with no secret, and change nothing"
    if _is_cross_site(headers):
        return HTTPStatus.FORBIDDEN, "the request comes from another site"
    offered = headers.get("authorization", "")
    if not hmac.compare_digest(offered.encode(), f"Bearer {secret}".encode()):
        return HTTPStatus.UNAUTHORIZED, "this needs the secret that `station serve` printed"
    length = headers.get("content-length", "")
    if "transfer-encoding" in headers or not length.isdecimal():
        return HTTPStatus.LENGTH_REQUIRED, "the request does not say how long it is"
    if int(length) > LARGEST_BODY_BYTES:
        return HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "the request is over 20 MB"
    return None


def _is_cross_site(headers: Mapping[str, str]) -> bool:
    # Browsers send Sec-Fetch-Site only to loopback and over HTTPS, and Origin with every POST.
    if "sec-fetch-site" in headers:
        return headers["sec-fetch-site"] != "same-origin"
    return "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host")
