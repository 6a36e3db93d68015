"""How long work reports its progress without printing."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeAlias, TypeVar

Progress: TypeAlias = Callable[[str, int, int], None]
"""Called with the name of a stage, the steps done, and the steps in all."""

_Item = TypeVar("_Item")


def silent(stage: str, done: int, total: int) -> None:
    """The default: report nothing."""


def tracked(items: Sequence[_Item], stage: str, progress: Progress) -> Iterator[_Item]:
    return counted(items, len(items), stage, progress)


def counted(items: Iterable[_Item], total: int, stage: str, progress: Progress) -> Iterator[_Item]:
    progress(stage, 0, total)
    for done, item in enumerate(items, start=1):
        yield item
        progress(stage, done, total)
