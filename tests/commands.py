"""Running the `meteornet` command, in this process or as a server in another."""

import re
import signal
import subprocess
import sys
from contextlib import contextmanager

from click.testing import CliRunner

from meteornet.cli import main


def meteornet(*arguments, status=0):
    result = CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@contextmanager
def serving(*arguments):
    """Gives the URL of a command that serves pages, and checks that Ctrl-C stops it cleanly."""
    command = [sys.executable, "-m", "meteornet", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            urls = (re.search(r"http://\S+", line) for line in server.stdout)
            yield next(url[0] for url in urls if url)
        finally:
            server.send_signal(signal.SIGINT)
            status = server.wait(30)
    assert status == 0
