"""Records whose fields are arrays of one length, such as the points of a meteor."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from itertools import chain, starmap
from struct import Struct
from typing import Any, Self

import msgspec
import numpy as np

from sky.vectors import Array

_ROWS = msgspec.json.Decoder(list[list[float | None]])


def column(decimals: int) -> Any:
    """A field that is stored to this many decimals."""
    return field(metadata={"decimals": decimals})


@dataclass(frozen=True, eq=False)
class Columns:
    """A small table of floats, with NaN for what is not known. Index it to select rows."""

    @classmethod
    def of(cls, **known: Sequence[float] | Array) -> Self:
        """The table with these columns, and NaN in the others."""
        count = len(next(iter(known.values()), ()))
        unknown = {name: np.full(count, np.nan) for name in cls.__dataclass_fields__}
        return cls(**unknown | {name: np.asarray(values, float) for name, values in known.items()})

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[float | None]] | Array) -> Self:
        table = np.array(rows, dtype=float).reshape(len(rows), len(cls.__dataclass_fields__))
        return cls(*np.ascontiguousarray(table.T))

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Raises a ValueError if the text is not an array of rows of this table."""
        rows, width = _ROWS.decode(text), len(cls.__dataclass_fields__)
        if set(map(len, rows)) - {width}:
            raise ValueError(f"a row does not have {width} values")
        if "null" in text:
            values = np.fromiter(chain.from_iterable(rows), float, len(rows) * width)
        else:  # This is faster, but takes only numbers.
            values = np.frombuffer(b"".join(starmap(Struct(f"{width}d").pack, rows)))
        return cls(*np.ascontiguousarray(values.reshape(len(rows), width).T))

    def rows(self) -> Array:
        return np.array([getattr(self, name) for name in self.__dataclass_fields__], np.float64).T

    def to_json(self) -> str:
        """An array of rows, rounded, with null for NaN."""
        return msgspec.json.encode(self.stored_rows().tolist()).decode()

    def stored_rows(self) -> Array:
        """The rows, with each column rounded to its decimals."""
        steps = self._steps()
        return np.asarray(np.rint(self.rows() * steps) / steps + 0.0)

    @classmethod
    @cache
    def _steps(cls) -> Array:
        return np.array([10.0 ** each.metadata["decimals"] for each in fields(cls)])

    def __len__(self) -> int:
        return len(getattr(self, next(iter(self.__dataclass_fields__))))

    def __getitem__(self, selection: slice | Array) -> Self:
        return type(self)(*(getattr(self, name)[selection] for name in self.__dataclass_fields__))

    def __eq__(self, other: object) -> bool:
        """Equal as they would be stored."""
        return isinstance(other, type(self)) and self.to_json() == other.to_json()
