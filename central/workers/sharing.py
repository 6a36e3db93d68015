"""Handing out parcels of work, a few at a time, and taking the results in their order."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, chain
from typing import Generic, Protocol, TypeVar

from threadpoolctl import threadpool_limits

from schemas.errors import MeteornetError
from schemas.version import SOFTWARE

_Content = TypeVar("_Content")
_Result = TypeVar("_Result")

# Less work than this is not worth sending alone.
_PARCEL_S = 0.5
# How far the work that is handed out may run ahead, for each worker. This bounds memory.
_AHEAD_PARCELS, _AHEAD_S = 8, 30.0


@dataclass(frozen=True)
class Parcel(Generic[_Content]):
    """`cost_s` is a guess at how long it takes a core."""

    content: _Content
    cost_s: float


class Workers(Protocol):
    """Less work than `worthwhile_s` is done sooner without them."""

    @property
    def worthwhile_s(self) -> float: ...

    def count(self) -> int: ...

    def submit(self, call: bytes) -> Callable[[], bytes]:
        """Have one of them `perform` a call. Gives a function that waits for the answer."""


def in_parcels(
    items: Iterable[_Content], cost_s: Callable[[_Content], float]
) -> Iterator[Parcel[list[_Content]]]:
    held, total_s = [], 0.0
    for item in items:
        held.append(item)
        total_s += cost_s(item)
        if total_s >= _PARCEL_S:
            yield Parcel(held, total_s)
            held, total_s = [], 0.0
    if held:
        yield Parcel(held, total_s)


def perform(software: str, call: bytes) -> bytes:
    """What a worker does. The call is opened only by the version that packed it."""
    if software != SOFTWARE:
        raise MeteornetError(f"a worker runs {SOFTWARE}; install {software} there")
    return pickle.dumps(_on_one_thread(*pickle.loads(call)))


def _on_one_thread(work: Callable[[_Content], _Result], content: _Content) -> _Result:
    """BLAS threads would fight the other workers, and could change the last digits."""
    with threadpool_limits(1):
        return work(content)


def in_order(
    work: Callable[[_Content], _Result],
    parcels: Iterable[Parcel[_Content]],
    workers: Workers | None,
    foreseen_s: Iterable[float] | None = None,
) -> Iterator[tuple[_Content, _Result]]:
    """Each parcel's content, with what `work` makes of it.

    Give the costs as `foreseen_s` if the parcels are slow to read: the workers then start at once.
    """
    remaining, first = iter(parcels), deque[Parcel[_Content]]()
    costs_s = _reading_ahead(remaining, first) if foreseen_s is None else foreseen_s
    if workers and any(total_s >= workers.worthwhile_s for total_s in accumulate(costs_s)):
        return _shared(work, chain(_emptying(first), remaining), workers)
    return ((each.content, _on_one_thread(work, each.content)) for each in chain(first, remaining))


def _reading_ahead(
    parcels: Iterator[Parcel[_Content]], kept: deque[Parcel[_Content]]
) -> Iterator[float]:
    """Their costs. Each parcel that is read for its cost is kept."""
    for parcel in parcels:
        kept.append(parcel)
        yield parcel.cost_s


def _emptying(parcels: deque[Parcel[_Content]]) -> Iterator[Parcel[_Content]]:
    while parcels:
        yield parcels.popleft()


def _shared(
    work: Callable[[_Content], _Result], parcels: Iterator[Parcel[_Content]], workers: Workers
) -> Iterator[tuple[_Content, _Result]]:
    out: deque[tuple[Parcel[_Content], Callable[[], bytes]]] = deque()
    while True:
        count = workers.count()
        while _has_room([each.cost_s for each, _ in out], count) and (new := next(parcels, None)):
            out.append((new, workers.submit(pickle.dumps((work, new.content)))))
        if not out:
            return
        parcel, answer = out.popleft()
        yield parcel.content, pickle.loads(answer())


def _has_room(costs_s: list[float], count: int) -> bool:
    few = len(costs_s) < _AHEAD_PARCELS * count and sum(costs_s) < _AHEAD_S * count
    return few or len(costs_s) <= count
