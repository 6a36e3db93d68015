"""What a set of pages is made of. A view is a plain function from a request to an answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import msgspec

from schemas.errors import MeteornetError

_Body = TypeVar("_Body")


class NotFoundError(MeteornetError):
    """The address names something that is not there."""


@dataclass(frozen=True)
class Request:
    """`folder` is the station's or central's. `names` are the groups of the route's pattern.

    `origin` is the site's address as the browser has it, such as "http://127.0.0.1:8001".
    """

    folder: Path
    names: Mapping[str, str]
    query: Mapping[str, str]
    body: bytes = b""
    origin: str = ""

    def json(self, kind: type[_Body]) -> _Body:
        try:
            return msgspec.json.decode(self.body, type=kind)
        except (msgspec.DecodeError, RecursionError) as error:
            raise MeteornetError(f"the request is malformed: {error}") from error


@dataclass(frozen=True)
class Page:
    template: str
    values: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Json:
    """Anything that msgspec can encode, and NumPy's arrays and numbers. NaN becomes null."""

    value: Any


@dataclass(frozen=True)
class File:
    """With a `name`, the browser saves it. A `lasting` file never changes at its address."""

    content: bytes
    media_type: str
    name: str | None = None
    lasting: bool = False
    gzipped: bool = False


@dataclass(frozen=True)
class Redirect:
    path: str


Answer: TypeAlias = Page | Json | File | Redirect


@dataclass(frozen=True)
class Route:
    """`pattern` is a regular expression for the whole path.

    An `action` is asked for with POST and needs the secret. Whatever writes or is costly is one.
    """

    pattern: str
    view: Callable[[Request], Answer]
    action: bool = False


@dataclass(frozen=True)
class Site:
    """`pages` is a folder with metadata.yaml, and maybe templates/ and static/.

    `links` are the navigation's labels and paths. With no `secret`, every action is refused.
    Scripts on other sites may read a `public` one. A `private` one answers only its own machine.
    """

    title: str
    folder: Path
    databases: Sequence[Path]
    pages: Path
    routes: Sequence[Route] = ()
    links: Mapping[str, str] = field(default_factory=dict)
    secret: str | None = None
    public: bool = False
    private: bool = False
