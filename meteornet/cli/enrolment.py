"""The commands of `meteornet central` that let cameras in, and keep them out."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import notice, progress_bars, say, say_json, warn
from schemas.phrases import count

if TYPE_CHECKING:
    from central.members.cameras import CameraReport

_HEADINGS = [
    "Camera",
    "Standing",
    "Verdict",
    "Fits",
    "Good",
    "Stars",
    "px",
    "arcmin",
    "mag",
    "Field deg",
    "Clock s",
    "Bias arcmin",
    "Site",
]
_LONGEST_PASTE_BYTES = 1_000_000


# A pasted block may begin with dashes.
@click.command(context_settings={"ignore_unknown_options": True})
@options.folder
@click.argument("code")
@click.argument("key", metavar="KEY", nargs=-1, required=True)
@click.option("--replace", is_flag=True, help="Take the place of the station's present key.")
@click.option(
    "--host-keys",
    type=options.PATH,
    metavar="FOLDER",
    default="/etc/ssh",
    show_default=True,
    help="Where sshd keeps the host's keys, whose fingerprints are shown.",
)
def register(folder: Path, code: str, key: tuple[str, ...], replace: bool, host_keys: Path) -> None:
    """Record a station's public key, and print its authorized_keys line.

    KEY is a file, the key's text, or - for standard input. Add the line to ~/.ssh/authorized_keys
    yourself, as with >>.
    """
    source = " ".join(key)
    if source == "-":
        pasted = sys.stdin.buffer.read(_LONGEST_PASTE_BYTES).replace(b"\0", b"")
        source = pasted.decode(errors="replace") + "\n"
    made = meteornet.register_station(folder, code, source, replace=replace, host_keys=host_keys)
    notice(f"Registered {code} with the key {made.key.fingerprint}. Add to authorized_keys:")
    say(made.key.line)
    if made.replaced:
        notice(f"The old key works until you remove its line:\n{made.replaced.line}")
    for kind, fingerprint in made.host_fingerprints.items():
        notice(f"For the station's owner, this host's {kind} key is {fingerprint}")
    if not made.host_fingerprints:
        notice(f"The station's owner needs this host's key fingerprint; {host_keys} shows none.")


@click.command()
@options.folder
@click.argument("code")
def revoke(folder: Path, code: str) -> None:
    """Forget a station's key, or a mistyped code.

    The station's data stays. The key works until you remove its line from authorized_keys.
    """
    key = meteornet.revoke_key(folder, code)
    if key is None:
        notice(f"Forgot {code}, which had no key and no data.")
        return
    notice(f"Revoked the key of {code}. It works until you remove this line from authorized_keys:")
    notice(key.line)


@click.command()
@options.folder
def keys(folder: Path) -> None:
    """Print the authorized_keys lines of all stations."""
    if not (registered := meteornet.station_keys(folder)):
        notice("No station has a key yet; see `meteornet central register`.")
    for key in registered:
        say(key.line)


@click.command()
@options.folder
@options.as_json
def cameras(folder: Path, as_json: bool) -> None:
    """Show each camera's standing and how well it is calibrated."""
    reports = meteornet.list_cameras(folder)
    if as_json:
        say_json([asdict(report) for report in reports])
        return
    if not reports:
        notice("There are no cameras yet; see `meteornet central register`.")
        return
    rows = [_HEADINGS, *map(_cells, reports)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(map(str.ljust, row, widths)).rstrip())
    for report in reports:
        if notes := [note for note in (report.suspension, *report.remarks) if note]:
            say(f"{report.code}: {'; '.join(notes)}.")


def _cells(report: "CameraReport") -> list[str]:
    figures, place = ["-"] * 7, "-"
    if quality := report.quality:
        figures = [
            f"{quality.good_fits:,}",
            f"{quality.good_share:.0%}",
            f"{quality.matched_stars:.0f}",
            f"{quality.residual_px:.2f}",
            f"{quality.residual_arcmin:.2f}",
            f"{quality.scatter_mag:.2f}",
            "{:.0f} x {:.0f}".format(*quality.field_deg),
        ]
    if site := report.site:
        place = f"{site.latitude_deg:.4f}, {site.longitude_deg:.4f}, {site.elevation_m:.0f} m"
    clock = f"{report.clock.offset_s:+.2f}" if report.clock else "-"
    bias = "-" if report.bias_arcmin is None else f"{report.bias_arcmin:.1f}"
    return [report.code, report.standing, report.verdict, *figures, clock, bias, place]


@click.command()
@options.folder
@click.argument("codes", metavar="[CODE]...", nargs=-1)
@click.option("--all", "everyone", is_flag=True, help="Every camera that is waiting.")
@click.option("--since", metavar="UTC", help="Only from this date or time; ends a suspension.")
@click.option("--wholly", is_flag=True, help="End a suspension, and use all that it left out.")
def admit(
    folder: Path, codes: tuple[str, ...], everyone: bool, since: str | None, wholly: bool
) -> None:
    """Use these cameras' detections, the earlier ones too."""
    if everyone == bool(codes):
        raise click.UsageError("Give either station codes or --all.")
    known = {camera.code for camera in meteornet.list_cameras(folder)} if codes else set()
    admitted = meteornet.admit_cameras(folder, codes or None, since=since, wholly=wholly)
    cure = "if it is mistyped, `meteornet central revoke` forgets it"
    warn(f"{code} has no key and has sent nothing; {cure}" for code in codes if code not in known)
    say(f"Admitted {', '.join(admitted)}." if admitted else "There was no new camera to admit.")
    if admitted:
        notice("It takes effect at the next `meteornet central run`.")


@click.command()
@options.folder
@click.argument("code")
@click.option("--reason", required=True, help="What is wrong with it.")
@click.option("--since", metavar="UTC", help="From this date or time. Earlier orbits stay.")
@click.option("--wholly", is_flag=True, help="Leave out all that it has ever sent.")
def suspend(folder: Path, code: str, reason: str, since: str | None, wholly: bool) -> None:
    """Stop using a camera's detections. They are still received and kept.

    Give either --since or --wholly. `meteornet central admit` ends a suspension.
    """
    if wholly == (since is not None):
        raise click.UsageError("Give either --since, with the time it went wrong, or --wholly.")
    touched = meteornet.suspend_camera(folder, code, reason, since=since, wholly=wholly)
    say(f"Suspended {code}. The next run solves again or withdraws {count(touched, 'orbit')}.")


@click.command()
@options.folder
@click.option("--since", metavar="UTC", help="Correct the meteors from this date on, too.")
def learn(folder: Path, since: str | None) -> None:
    """Learn each camera's bias, and correct meteors from now on."""
    with progress_bars() as progress:
        report = meteornet.learn_biases(folder, since=since, progress=progress)
    meteors = f"{count(report.meteors, 'meteor')} with three or more cameras"
    if not report.biases_arcmin:
        say(f"No convincing bias shows in {meteors}, so nothing is changed.")
        return
    say(f"Learned the biases of {count(len(report.biases_arcmin), 'camera')} from {meteors}.")
    say(f"On meteors left out, the cameras then agree {report.gain:.0%} better.")
