"""The `meteornet` command. Each subcommand is a few lines over a public function."""

import logging
from typing import Any

import click

import meteornet
from meteornet.cli import (
    central,
    demo,
    fireballs,
    flux,
    imports,
    network,
    outbursts,
    requests,
    review,
    station,
    storage,
    sync,
)
from meteornet.cli.terminal import Notices, printable
from meteornet.cli.upkeep import add_upkeep


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except meteornet.MeteornetError as error:
            raise click.ClickException(printable(str(error))) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(printable(f"{where}{error.strerror or error}")) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(meteornet.__version__, prog_name="meteornet")
def main() -> None:
    """A meteor camera network, from video frames to public orbits."""
    log = logging.getLogger("meteornet")
    log.setLevel(logging.INFO)
    log.handlers = [Notices()]


for command in storage.prune, storage.pin, storage.unpin:
    station.station.add_command(command)
central.central.add_command(requests.request)
for part in imports, outbursts, flux, fireballs, review:
    for command in part.CENTRAL_COMMANDS:
        central.central.add_command(command)
for command in fireballs.COMMANDS:
    main.add_command(command)
for group in station.station, central.central:
    add_upkeep(group)
for command in demo.demo, network.run, network.solve, station.station, sync.sync, central.central:
    main.add_command(command)
