"""Flux on request, for any span and binning."""

import math
import sys
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

from central.flux.estimate import INDEX_RANGE
from central.flux.profile import shower_flux
from central.flux.records import STEP_S, ShowerFlux
from central.flux.refresh import refresh_flux
from central.flux.returns import ALL_STEPS, read_return
from central.flux.table import flux_csv
from central.folder import Central
from central.meteors.meteor import shower_table
from central.moments import moment_utc
from schemas.database import explaining
from schemas.errors import FileError, MeteornetError
from schemas.layout import CENTRAL_DATABASE_NAME, CENTRAL_SETTINGS_NAME, PUBLIC_NAME
from schemas.locks import locked
from schemas.output import write_output
from schemas.paths import AnyPath
from schemas.settings.flux import FluxSettings
from sky.times import from_iso

_Moment = str | date | datetime | None
_RETURNS = "SELECT shower, year FROM flux_returns WHERE shower = coalesce(?, shower) ORDER BY 2, 1"


def measure_flux(
    folder: AnyPath,
    shower: str | None = None,
    *,
    since: _Moment = None,
    until: _Moment = None,
    bin_hours: float | None = None,
    bin_meteors: int | None = None,
    population_index: float | None = None,
    out: AnyPath | None = None,
) -> list[ShowerFlux]:
    """Flux, ZHR and indices for each year of a `shower` (its code), or of all that were watched.

    The quarters of an hour that begin from `since` to before `until` (UTC) are used. A bin ends
    when it has `bin_meteors` or is `bin_hours` long; with `bin_hours` alone, only length counts.
    A `population_index` is taken in place of the measured one. `out` is a CSV file to write.
    """
    span = _step(since, ALL_STEPS[0]), _step(until, ALL_STEPS[1])
    if since and until and moment_utc(since) >= moment_utc(until):
        raise MeteornetError("the span must begin before it ends")
    if population_index is not None and not INDEX_RANGE[0] <= population_index <= INDEX_RANGE[1]:
        raise MeteornetError("the population index must be between {} and {}".format(*INDEX_RANGE))
    own = (Path(folder, n) for n in (CENTRAL_DATABASE_NAME, CENTRAL_SETTINGS_NAME, PUBLIC_NAME))
    if out and Path(out).resolve() in map(Path.resolve, own):
        raise FileError(out, "the table would take the place of central's own file")
    with Central(Path(folder)) as central, locked(central.folder), explaining(central.folder):
        binned = _binned(central.settings.flux, bin_hours, bin_meteors)
        settings = replace(central.settings, flux=binned)
        table = shower_table(settings, central.folder)
        codes = {each.code.upper(): each.code for each in table.showers}
        if shower and shower.upper() not in codes:
            raise MeteornetError(f"the shower table has no {shower!r}; give a code, such as GEM")
        refresh_flux(central)
        keys = central.db.execute(_RETURNS, (codes[shower.upper()] if shower else None,)).fetchall()
        returns = (read_return(central.db, table, code, year, span) for code, year in keys)
        found = [shower_flux(steps, settings, population_index) for steps in returns if steps]
    if out:
        rows = (vars(flux) | vars(each) for flux in found for each in flux.bins)
        write_output(Path(out), [flux_csv(rows)])
    return found


def _step(moment: _Moment, default: int) -> int:
    return math.ceil(from_iso(moment_utc(moment)) / STEP_S) if moment else default


def _binned(usual: FluxSettings, hours: float | None, meteors: int | None) -> FluxSettings:
    if hours is not None and not hours >= STEP_S / 3600:
        raise MeteornetError(f"a bin must be at least {STEP_S / 3600} hours long")
    if meteors is not None and meteors < 1:
        raise MeteornetError("a bin must have at least 1 meteor")
    meteors = meteors or (sys.maxsize if hours else usual.bin_meteors)
    return replace(usual, bin_hours=hours or usual.bin_hours, bin_meteors=meteors)
