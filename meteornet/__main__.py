"""Where the `meteornet` command starts."""

import atexit
import gc
import sys


def run() -> None:
    """Ctrl-C while the command is still loading ends it as quietly as a later one."""
    try:
        from meteornet.cli import main
    except KeyboardInterrupt:
        sys.exit("\nAborted!")
    # Python would otherwise spend half a second collecting the libraries' objects as it exits.
    atexit.register(gc.freeze)
    main(prog_name="meteornet")


if __name__ == "__main__":
    run()
