"""`meteornet central request`"""

from pathlib import Path

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import notice, say
from schemas.phrases import count


@click.command()
@options.folder
@click.argument("codes", metavar="[CODE]...", nargs=-1)
@click.option("--since", metavar="UTC", help="From this time: 2025-08-12T22:00.")
@click.option("--until", metavar="UTC", help="Up to this time, at most an hour later.")
def request(folder: Path, codes: tuple[str, ...], since: str | None, until: str | None) -> None:
    """Ask stations for the FF and FR files of a span of time.

    With only DIR, list the requests.
    """
    if codes and since and until:
        reports = meteornet.request_images(folder, codes, since, until)
        notice("Stations hear of it at their first push after the next `meteornet central run`.")
    elif codes or since or until:
        raise click.UsageError("A request needs a CODE, --since and --until.")
    elif not (reports := meteornet.image_requests(folder)):
        notice("No images have been asked for.")
    for each in reports:
        files = f", {count(each.sent_count, 'file')} sent" if each.sent_count else ""
        say(f"{each.station}  {each.since_utc[:19]} to {each.until_utc[:19]}  {each.state}{files}")
