"""`meteornet central search`"""

import json
from dataclasses import asdict
from pathlib import Path

import click

import meteornet
from meteornet.cli import health, options
from meteornet.cli.terminal import notice, say


@click.command()
@options.folder
@click.option("--since", metavar="UTC", help="Only those active from this date or time.")
@click.option("--until", metavar="UTC", help="Only those active before this one.")
@health.as_json
def search(folder: Path, since: str | None, until: str | None, as_json: bool) -> None:
    """Search the published orbits for outbursts and unknown showers."""
    candidates = meteornet.search_outbursts(folder, since=since, until=until)
    if as_json:
        click.echo(json.dumps([asdict(each) for each in candidates], indent=1))
    elif candidates:
        say("\n".join(map(str, candidates)))
    else:
        notice("No outburst or unknown shower stands out.")


CENTRAL_COMMANDS: tuple[click.Command, ...] = (search,)
