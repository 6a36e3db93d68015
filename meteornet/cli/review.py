"""`meteornet central review`"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import notice, say, say_json

if TYPE_CHECKING:
    from central.review.listing import Review


@click.command()
@options.folder
@click.argument("meteor_id", metavar="[ID]", required=False)
@click.option("--publish", is_flag=True, help="Publish it, though it failed the cuts.")
@click.option("--dismiss", is_flag=True, help="Take it off the list, unpublished. It is kept.")
@click.option("--undo", is_flag=True, help="Take the decision on it back.")
@click.option("--note", metavar="TEXT", default="", help="Why. It is kept, and is not public.")
@click.option("--all", "decided", is_flag=True, help="List those that are decided too.")
@options.as_json
def review(
    folder: Path, meteor_id: str | None, note: str, decided: bool, as_json: bool, **flags: bool
) -> None:
    """List the fireballs that failed the cuts, or decide on one.

    With an ID and no decision, show that one.
    """
    decisions: tuple[Literal["publish", "dismiss", "undo"], ...] = "publish", "dismiss", "undo"
    chosen = [name for name in decisions if flags[name]]
    if len(chosen) > 1 or (chosen and not meteor_id):
        raise click.UsageError("Give an ID with one of --publish, --dismiss and --undo.")
    if note and chosen in ([], ["undo"]):
        raise click.UsageError("A --note goes with --publish or --dismiss.")
    if meteor_id and chosen:
        result = meteornet.decide_fireball(folder, meteor_id, chosen[0], note=note)
        found, nothing = [result] if result else [], "The decision is taken back."
    elif meteor_id:
        found, nothing = [_listed(folder, meteor_id)], ""
    else:
        found = meteornet.review_list(folder, decided=decided)
        nothing = "The list is empty." if decided else "No fireball waits; --all shows the decided."
    if as_json:
        say_json([asdict(each) for each in found])
    elif found:
        say("\n\n".join(map(_text, found)))
    else:
        notice(nothing)


def _listed(folder: Path, meteor_id: str) -> "Review":
    for each in meteornet.review_list(folder, decided=True):
        if each.id == meteor_id:
            return each
    cure = "for the whole list, give --all and no ID"
    raise click.ClickException(f"{meteor_id[:40]!r} is not on the list; {cure}")


def _text(each: "Review") -> str:
    lines = [f"{each.id}  {each.state}", f"Cameras: {', '.join(each.cameras)}"]
    if each.end_height_km is not None:
        heights = f"from {each.begin_height_km:.1f} to {each.end_height_km:.1f} km"
        light = "" if each.peak_abs_mag is None else f", magnitude {each.peak_abs_mag:+.1f}"
        speed = f"{each.v_init_kms:.1f} km/s"
        lines.append(f"Flight: {heights} in {each.duration_s:.1f} s, {speed}{light}")
    lines += [f"Failed: {cut}" for cut in each.failed_cuts] or ["It now passes the cuts."]
    if each.requests:
        lines.append(f"Images: {', '.join(f'{r.station} {r.state}' for r in each.requests)}")
    if each.decided_utc:
        when = each.decided_utc[:16].replace("T", " ")
        lines.append(f"Decided: {when} UTC{f': {each.note}' if each.note else ''}")
    return "\n  ".join(lines)
