"""`meteornet central search`"""

from dataclasses import asdict
from pathlib import Path

import click

import meteornet
from meteornet.cli import options
from meteornet.cli.terminal import notice, say, say_json


@click.command()
@options.folder
@options.span
@options.as_json
def search(folder: Path, since: str | None, until: str | None, as_json: bool) -> None:
    """Search the orbits for outbursts and unknown showers.

    With --since or --until, list only those that were active in that span.
    """
    candidates = meteornet.search_outbursts(folder, since=since, until=until)
    if as_json:
        say_json([asdict(each) for each in candidates])
    elif candidates:
        say("\n".join(map(str, candidates)))
    else:
        notice("No outburst or unknown shower stands out.")
