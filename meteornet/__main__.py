"""Where the `meteornet` command starts."""

import sys


def run() -> None:
    """Ctrl-C while the command is still loading ends it as quietly as a later one."""
    try:
        from meteornet.cli import main
    except KeyboardInterrupt:
        sys.exit("\nAborted!")
    main(prog_name="meteornet")


if __name__ == "__main__":
    run()
