import click

CENTRAL_COMMANDS: tuple[click.Command, ...] = ()
COMMANDS: tuple[click.Command, ...] = ()
