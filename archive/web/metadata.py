"""What Datasette is told of a site: its metadata.yaml, with the descriptions of its tables."""

from contextlib import closing
from typing import Any

import yaml

from archive.web.queries import connect
from archive.web.site import Site
from schemas.database import explaining
from schemas.describing import described_tables
from schemas.errors import FileError
from schemas.text import read_text

_HOUSEKEEPING = "sqlite_sequence", "_sqlite_migrations"


def site_metadata(site: Site) -> dict[str, Any]:
    metadata: dict[str, Any] = yaml.safe_load(read_text(site.pages / "metadata.yaml"))
    for path in site.databases:
        if not path.is_file():
            raise FileError(path, "there is no database here")
        with explaining(path), closing(connect(path)) as db:
            described = described_tables(db) | {name: {"hidden": True} for name in _HOUSEKEEPING}
        database = metadata.setdefault("databases", {}).setdefault(path.stem, {})
        tables = database.setdefault("tables", {})
        for name, table in described.items():
            tables[name] = table | tables.get(name, {})
    return metadata | {"title": site.title}
