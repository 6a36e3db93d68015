import click

CENTRAL_COMMANDS: tuple[click.Command, ...] = ()
