"""`meteornet fireball` and `meteornet fall`, and the same for a central folder's events."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.fireball_text import fall_lines, fireball_lines
from meteornet.cli.terminal import notice, say, say_json, warn

_of_files = options.together(
    click.argument("source", metavar="FILE.ecsv...", nargs=-1, required=True, type=options.PATH),
    options.settings,
)
_of_event = options.together(
    options.folder_named("source"),
    click.argument("event", metavar="ID"),
    click.option("--afresh", is_flag=True, help="Forget what was chosen for this event before."),
)
_body = options.together(
    click.option(
        "--fit",
        "fits_km",
        type=(float, float),
        multiple=True,
        metavar="KM KM",
        help="Fit a line between these heights; may be repeated. The lowest gives the end.",
    ),
    click.option(
        "--density", "density_kg_m3", type=float, metavar="KG/M3", help="The body's density."
    ),
    click.option(
        "--shape",
        type=click.Choice(["unknown", "sphere", "rounded", "block"]),
        help="The body's shape.",
    ),
    options.printed_as("text", "json"),
)
_plots = click.option(
    "--out",
    type=options.PATH,
    metavar="FILE",
    help="Also write the plots as .html, or the figures as .json.",
)
_flight = options.together(
    click.option(
        "--winds",
        type=options.PATH,
        metavar="FILE",
        help="A table of winds, or a Wyoming sounding.",
    ),
    click.option(
        "--mass",
        "masses_kg",
        type=float,
        multiple=True,
        metavar="KG",
        help="Follow fragments of this mass; may be repeated.",
    ),
    click.option(
        "--ground", "ground_m", type=float, metavar="M", help="The ground's height above sea level."
    ),
    click.option(
        "--out",
        type=options.PATH,
        help="Also write an .html map, .kml, .geojson or .json; or all, to a folder.",
    ),
)


@click.command()
@options.together(_of_files, _body, _plots)
def fireball(**given: Any) -> None:
    """Find a fireball's slowing, swerves and dynamic mass.

    Give an ECSV file per camera. `meteornet central fireball` takes an event of a network.
    """
    _analyse(**given)


@click.command()
@options.together(_of_files, _flight, _body)
def fall(**given: Any) -> None:
    """Work out where a fireball's meteorites fall.

    Give an ECSV file per camera. `meteornet central fall` takes an event of a network.
    """
    _predict(**given)


@click.command("fireball")
@options.together(_of_event, _body, _plots)
def stored_fireball(**given: Any) -> None:
    """Analyse an event's slowing and mass, and store that. Choices hold until --afresh."""
    _analyse(**given)


@click.command("fall")
@options.together(_of_event, _flight, _body)
@click.option("--publish/--withdraw", default=None, help="Show it to the public, or cease to.")
def stored_fall(**given: Any) -> None:
    """Work out an event's strewn field, and store it. Choices hold until --afresh.

    It stays private until --publish, since it sends strangers to people's land.
    """
    if _predict(**given) and given["publish"] is None:
        notice("This field is stored, and private. To show it, run again with --publish.")
    elif given["publish"] is False:
        notice("No strewn field of this event is public now.")


def _analyse(format: str, as_json: bool, **given: Any) -> None:
    found = meteornet.analyse_fireball(**given)
    _show(found, fireball_lines(found), as_json or format == "json", given["out"])


def _predict(format: str, as_json: bool, **given: Any) -> bool:
    """Tells whether there is a strewn field."""
    found = meteornet.predict_fall(**given)
    as_json = as_json or format == "json"
    _show(found, fall_lines(found), as_json, given["out"])
    if as_json:
        warn(found.warnings)
    return bool(found.zones)


def _show(found: Any, lines: Iterable[str], as_json: bool, out: Path | None) -> None:
    if as_json:
        say_json(asdict(found))
    else:
        say("\n".join(lines))
    if out:
        notice(f"Wrote {out}.")
