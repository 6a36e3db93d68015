"""The [storage] section of station.toml."""

from dataclasses import dataclass
from typing import Annotated

from schemas.settings.toml import about


@dataclass(frozen=True)
class StorageSettings:
    quota_gb: Annotated[
        float,
        about("The most that this folder may hold; 0 is no limit but the disk.", ge=0, le=1e6),
    ] = 0.0
    floor_gb: Annotated[
        float, about("What pruning keeps free on this folder's disk.", ge=0.5, le=1e6)
    ] = 2.0
