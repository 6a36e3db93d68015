"""`meteornet fireball` and `meteornet fall`, and the same for a central folder's events."""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeAlias

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.fireball_text import fall_lines, fireball_lines
from meteornet.cli.terminal import notice, say, warn

_Decorator: TypeAlias = Callable[[Any], Any]


def _all(*decorators: _Decorator) -> _Decorator:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


_of_files = _all(
    click.argument("source", metavar="FILE.ecsv...", nargs=-1, required=True, type=options.PATH),
    click.option("--settings", type=options.PATH, help="Work as the network of this central.toml."),
)
_of_event = _all(
    click.argument("source", metavar="DIR", type=options.PATH),
    click.argument("event", metavar="ID"),
    click.option("--afresh", is_flag=True, help="Forget what was chosen for this event before."),
)
_body = _all(
    click.option(
        "--fit",
        "fits_km",
        type=(float, float),
        multiple=True,
        metavar="KM KM",
        help="Fit a line between these heights; may be repeated. The lowest gives the end.",
    ),
    click.option("--density", "density_kg_m3", type=float, metavar="KG/M3", help="Of the body."),
    click.option("--shape", type=click.Choice(["unknown", "sphere", "rounded", "block"])),
    click.option("--format", type=click.Choice(["text", "json"]), default="text"),
)
_plots = click.option("--out", type=options.PATH, help="Write the plots (.html), or .json.")
_flight = _all(
    click.option("--winds", type=options.PATH, help="A CSV file, or a Wyoming sounding."),
    click.option(
        "--mass",
        "masses_kg",
        type=float,
        multiple=True,
        metavar="KG",
        help="Follow fragments of this mass; may be repeated.",
    ),
    click.option("--ground", "ground_m", type=float, metavar="M", help="Its height above the sea."),
    click.option(
        "--out", type=options.PATH, help="An .html map, .kml, .geojson, .json, or a folder for all."
    ),
)


@click.command()
@_all(_of_files, _body, _plots)
def fireball(format: str, **given: Any) -> None:
    """A fireball's speeds, swerves, slowing and dynamic mass, from an ECSV file per camera."""
    _analyse(format, given)


@click.command()
@_all(_of_files, _flight, _body)
def fall(format: str, **given: Any) -> None:
    """Where a fireball's meteorites fall, from an ECSV file per camera."""
    _predict(format, given)


@click.command("fireball")
@_all(_of_event, _body, _plots)
def stored_fireball(format: str, **given: Any) -> None:
    """Analyse an event's slowing and mass, and store that. Choices hold until --afresh."""
    _analyse(format, given)


@click.command("fall")
@_all(_of_event, _flight, _body)
@click.option("--publish/--withdraw", default=None, help="Show it to the public, or cease to.")
def stored_fall(format: str, **given: Any) -> None:
    """Work out an event's strewn field, and store it. Choices hold until --afresh.

    It stays private until --publish, since it sends strangers to people's land.
    """
    if _predict(format, given) and given["publish"] is None:
        notice("This field is stored, and private. To show it, run again with --publish.")
    elif given["publish"] is False:
        notice("No strewn field of this event is public now.")


def _analyse(format: str, given: dict[str, Any]) -> None:
    found = meteornet.analyse_fireball(**given)
    _show(found, fireball_lines(found), format, given["out"])


def _predict(format: str, given: dict[str, Any]) -> bool:
    """Tells whether there is a strewn field."""
    found = meteornet.predict_fall(**given)
    _show(found, fall_lines(found), format, given["out"])
    if format == "json":
        warn(found.warnings)
    return bool(found.zones)


def _show(found: Any, lines: Iterable[str], format: str, out: Path | None) -> None:
    say(json.dumps(asdict(found)) if format == "json" else "\n".join(lines))
    if out:
        notice(f"Wrote {out}.")


CENTRAL_COMMANDS: tuple[click.Command, ...] = (stored_fireball, stored_fall)
COMMANDS: tuple[click.Command, ...] = (fireball, fall)
