"""The `meteornet` command. Each subcommand is a few lines over a public function."""

import logging
from typing import Any

import click

import meteornet
from meteornet.cli import central, demo, fireballs, network, station, sync
from meteornet.cli.groups import ByTopic
from meteornet.cli.terminal import Notices, printable

_TOPICS = {
    "A whole network on this machine": [demo.demo, network.run],
    "One meteor, from files": [network.solve, fireballs.fireball, fireballs.fall],
    "A lasting station or network": [station.station, sync.sync, central.central],
}


class _Commands(ByTopic):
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


@click.group(
    cls=_Commands, topics=_TOPICS, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(meteornet.__version__, prog_name="meteornet")
def main() -> None:
    """A meteor camera network, from video frames to public orbits."""
    log = logging.getLogger("meteornet")
    log.setLevel(logging.INFO)
    log.handlers = [Notices()]
