"""Groups whose help lists their commands by topic, in the order in which people need them."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import click


class ByTopic(click.Group):
    """`topics` gives each heading its commands."""

    def __init__(
        self, *arguments: Any, topics: Mapping[str, Sequence[click.Command]], **more: Any
    ) -> None:
        super().__init__(*arguments, **more)
        self._topics = topics
        for command in chain(*topics.values()):
            self.add_command(command)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """Whoever leaves out the group, as before `status`, is told which ones have it."""
        word = args[0]
        meant = [
            f"`{ctx.command_path} {name} {word}`"
            for name, group in self.commands.items()
            if isinstance(group, click.Group) and word in group.commands
        ]
        if meant and word not in self.commands and not ctx.resilient_parsing:
            ctx.fail(f"No such command {word!r}. Did you mean {' or '.join(meant)}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for heading, commands in self._topics.items():
            with formatter.section(heading):
                formatter.write_dl([_row(command, width) for command in commands])


def _row(command: click.Command, width: int) -> tuple[str, str]:
    """With the whole first sentence, which click would cut to one line."""
    return f"{command.name:{width}}", command.get_short_help_str(limit=200)
