"""`meteornet central flux`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import notice, say
from schemas.phrases import count

if TYPE_CHECKING:
    from central.flux.records import FluxBin, ShowerFlux

_ROW = "{:16}  {:>8}  {:>7}  {:>7}  {:>7}  {:>9}  {:>28}  {:>20}"
_TITLES = "From (UTC)", "Sun (°)", "Cameras", "Clear h", "Meteors", "Sporadics"
_NOTHING = (
    "No camera had clear time with a radiant up. Flux needs admitted cameras whose blocks have"
    " limiting magnitudes; nights imported from RMS need their CALSTARS files."
)


@click.command()
@options.folder
@click.argument("shower", metavar="[SHOWER]", required=False)
@options.span
@click.option("--bin-hours", type=float, metavar="H", help="End a bin after so many hours.")
@click.option("--bin-meteors", type=int, metavar="N", help="End a bin at so many meteors.")
@click.option("--population-index", type=float, metavar="R", help="Assume r, and do not fit it.")
@click.option("--out", type=options.PATH, metavar="FILE", help="Also write the bins as CSV.")
def flux(folder: Path, shower: str | None, out: Path | None, **chosen: Any) -> None:
    """Measure a shower's flux, ZHR and mass index.

    SHOWER is a code, such as GEM; with none, all that were watched are measured. With --bin-hours
    and no --bin-meteors, the bins are all of one length.
    """
    found = meteornet.measure_flux(folder, shower, out=out, **chosen)
    if not found:
        notice(_NOTHING)
    else:
        say("\n\n".join(map(_table, found)))
    if out:
        notice(f"Wrote {count(sum(len(each.bins) for each in found), 'bin')} to {out}.")


def _table(flux: "ShowerFlux") -> str:
    r = _index(flux.population_index, flux.population_index_low, flux.population_index_high)
    s = _index(flux.mass_index, flux.mass_index_low, flux.mass_index_high)
    lines = [
        f"{flux.shower} {flux.year}: population index {r}, mass index {s}.",
        f"Flux is per km² and hour, to magnitude +6.5 ({flux.mass_g:.2g} g). The cameras reach"
        f" {flux.observed_mag:+.1f} ({flux.observed_mass_g:.2g} g).",
    ]
    if flux.scale_low and flux.scale_high:
        factors = f"{flux.scale_low:.2f} to {flux.scale_high:.2f}"
        lines.append(f"Over the index's interval, all fluxes change by a factor of {factors}.")
    return "\n".join(
        [*lines, _ROW.format(*_TITLES, "Flux (95%)", "ZHR (95%)"), *map(_row, flux.bins)]
    )


def _index(value: float, low: float | None, high: float | None) -> str:
    return f"{value:.2f} " + (f"({low:.2f} to {high:.2f})" if low and high else "(assumed)")


def _row(each: "FluxBin") -> str:
    return _ROW.format(
        each.begin_utc[:16].replace("T", " "),
        f"{each.solar_longitude_deg:.3f}",
        each.cameras,
        f"{each.clear_h:.1f}",
        each.meteors,
        f"{each.sporadics:.1f}",
        f"{each.flux_km2_h:.4f} ({each.flux_low_km2_h:.4f} to {each.flux_high_km2_h:.4f})",
        f"{each.zhr:.1f} ({each.zhr_low:.1f} to {each.zhr_high:.1f})",
    )
