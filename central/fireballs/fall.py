"""Where a fireball's meteorites fall."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from central.fireballs import storing
from central.fireballs.choices import Choices, height_ranges
from central.fireballs.outputs import FALL_SUFFIXES, check_out, write_fall
from central.fireballs.records import Fall, Fireball
from central.fireballs.sights import Solved
from central.fireballs.sources import from_event, from_files, opened
from central.fireballs.strewn import strewn_field
from central.fireballs.study import study
from central.folder import Central
from schemas.database import transaction
from schemas.errors import MeteornetError
from schemas.formats.winds import read_winds
from schemas.paths import AnyPath, AnyPaths
from schemas.settings.fireballs import FireballSettings

_LOG = logging.getLogger("meteornet")


def predict_fall(
    source: AnyPaths,
    *,
    event: str | None = None,
    winds: AnyPath | None = None,
    masses_kg: Iterable[float] = (),
    ground_m: float | None = None,
    fits_km: Iterable[tuple[float, float]] = (),
    density_kg_m3: float | None = None,
    shape: str | None = None,
    afresh: bool = False,
    publish: bool | None = None,
    settings: AnyPath | None = None,
    out: AnyPath | None = None,
) -> Fall:
    """The strewn field of some ECSV files or, with the id of an `event`, of a central folder.

    `winds` is a table or a University of Wyoming sounding, `masses_kg` are the fragments to
    follow, and `ground_m` is above sea level. `out` is an .html, .kml, .geojson or .json file, or
    a folder for all four. The other choices are those of `analyse_fireball`.

    An event's field is stored, and stays private. `publish` puts it in place of the public one,
    or if False withdraws that.
    """
    check_out(out, FALL_SUFFIXES, or_folder=True)
    masses = tuple(map(float, masses_kg))
    choices = Choices(height_ranges(fits_km), density_kg_m3, shape, masses, ground_m)
    if event is not None:
        with opened(source, settings) as central:
            choices = choices if afresh else choices.over(storing.stored_choices(central.db, event))
            fireball, fall = _of_event(central, event, choices, winds, publish)
    elif publish is None:
        solved, usual = from_files(source, settings)
        fireball, fall = _predict(solved, usual, _with_winds(choices, winds, solved))
    else:
        raise MeteornetError("only the strewn field of a stored event can be published")
    if out is not None:
        write_fall(out, fireball, fall)
    return fall


def _with_winds(choices: Choices, winds: AnyPath | None, solved: Solved) -> Choices:
    if winds is None:
        return choices
    return replace(choices, winds=read_winds(Path(winds), solved.begin_s))


def _predict(solved: Solved, settings: FireballSettings, choices: Choices) -> tuple[Fireball, Fall]:
    found = study(solved, settings, choices)
    return found.fireball, strewn_field(solved, found, choices)


def _of_event(
    central: Central, event: str, choices: Choices, winds: AnyPath | None, publish: bool | None
) -> tuple[Fireball, Fall]:
    if publish is False:  # First, so that it happens even if the rest cannot.
        storing.withdraw_fall(central, event)
        storing.show_now(central, event)
    solved = from_event(central.db, event)
    choices = _with_winds(choices, winds, solved)
    fireball, fall = _predict(solved, central.settings.fireballs, choices)
    if publish and not fall.zones:
        raise MeteornetError(f"there is no strewn field to publish. {fall.outlook}")
    with transaction(central.db):
        storing.store_chosen(central, event, choices, fireball)
        storing.store_fall(central, event, choices, fall, bool(publish))
    if not storing.show_now(central, event) and publish:
        _LOG.warning("The meteor is not published, so its strewn field waits until it is.")
    elif publish:
        _LOG.info("The strewn field is public, at /fireball/%s.", event)
    return fireball, fall
