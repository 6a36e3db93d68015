"""A fireball's speeds, swerves, slowing and dynamic mass."""

from collections.abc import Iterable

from central.fireballs.choices import Choices, height_ranges
from central.fireballs.outputs import check_out, write_analysis
from central.fireballs.records import Fireball
from central.fireballs.sources import from_event, from_files, opened
from central.fireballs.storing import show_now, store_chosen, stored_choices
from central.fireballs.study import study
from schemas.database import transaction
from schemas.paths import AnyPath, AnyPaths


def analyse_fireball(
    source: AnyPaths,
    *,
    event: str | None = None,
    fits_km: Iterable[tuple[float, float]] = (),
    density_kg_m3: float | None = None,
    shape: str | None = None,
    afresh: bool = False,
    settings: AnyPath | None = None,
    out: AnyPath | None = None,
) -> Fireball:
    """Analyse the fireball of some ECSV files or, with the id of an `event`, of a central folder.

    Each range of heights in `fits_km` gets a line of its own, and the lowest gives the end state.
    `shape` is "sphere", "rounded", "block" or "unknown". `settings` is a central.toml, for files.
    `out` is an .html or .json file to write.

    An event's analysis is stored, and is public if the meteor is. Its choices hold for later calls
    and runs, until one is made `afresh`.
    """
    check_out(out, (".html", ".json"))
    choices = Choices(height_ranges(fits_km), density_kg_m3, shape)
    if event is None:
        fireball = study(*from_files(source, settings), choices).fireball
    else:
        with opened(source, settings) as central:
            choices = choices if afresh else choices.over(stored_choices(central.db, event))
            solved = from_event(central.db, event)
            fireball = study(solved, central.settings.fireballs, choices).fireball
            with transaction(central.db):
                store_chosen(central, event, choices, fireball)
            show_now(central, event)
    if out is not None:
        write_analysis(out, fireball)
    return fireball
