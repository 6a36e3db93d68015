"""What commands show: results on standard output, and everything else on standard error."""

import json
import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from schemas.progress import Progress, silent


class Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        notice(record.getMessage())


def printable(text: str) -> str:
    """Names from files must not be able to steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def say(text: str) -> None:
    click.echo(printable(text))


def say_json(value: object) -> None:
    click.echo(json.dumps(value, indent=1))


def notice(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def warn(problems: Iterable[object]) -> None:
    for problem in problems:
        notice(f"Warning: {problem}")


def announce_pages(url: str) -> None:
    say(f"Serving at {url} (Ctrl-C stops it)")


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """A bar for each stage, if there is a terminal to show it on."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import console, progress

    columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
    screen = console.Console(stderr=True)
    with progress.Progress(*columns, console=screen, transient=True, redirect_stdout=False) as bars:
        tasks: dict[str, progress.TaskID] = {}

        def show(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage)
            bars.update(tasks[stage], completed=done, total=total)

        yield show
