"""Running the `meteornet` command: in this process or, if it runs until stopped, in a fork."""

import multiprocessing
import os
import re
import signal
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import click
import cv2
import httpx
from click.testing import CliRunner

from meteornet.cli import main

_PATIENCE_S = 180


def all_commands(group=main, words=()):
    """Each command that is not a group, by its words: `station init`."""
    found = {}
    for word, command in group.commands.items():
        if isinstance(command, click.Group):
            found |= all_commands(command, (*words, word))
        else:
            found[" ".join((*words, word))] = command
    return found


def meteornet(*arguments, status=0):
    """With `status=None`, any exit code will do."""
    words = [str(each) for each in arguments]
    result = CliRunner().invoke(main, words, catch_exceptions=False, prog_name="meteornet")
    assert status in (None, result.exit_code), result.output
    return result


@contextmanager
def running(*arguments, ready):
    """Gives `ready(output)` once that is true, and checks that Ctrl-C stops the command cleanly.

    A fork has the imports of this process, which a new one would spend seconds on.
    """
    with tempfile.NamedTemporaryFile() as log:
        output = Path(log.name).read_text
        words = [str(each) for each in arguments]
        child = multiprocessing.get_context("fork").Process(target=_logged, args=(words, log.name))
        with _no_opencv_threads():
            child.start()
        try:
            give_up_s = time.monotonic() + _PATIENCE_S
            while not (sign := ready(output())):
                assert child.is_alive() and time.monotonic() < give_up_s, output()
                time.sleep(0.02)
            yield sign
        finally:
            if child.is_alive():
                os.kill(child.pid, signal.SIGINT)
            child.join(_PATIENCE_S)
            child.kill()
        assert child.exitcode == 0 and "Traceback" not in output(), output()


@contextmanager
def _no_opencv_threads():
    """A fork would wait for ever for threads that it does not have."""
    before = cv2.getNumThreads()
    cv2.setNumThreads(1)
    try:
        yield
    finally:
        cv2.setNumThreads(before)


def _logged(words, path):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with Path(path).open("a", buffering=1) as log:
        sys.stdout = sys.stderr = log
        os.dup2(log.fileno(), 2)
        try:
            main(words)
        finally:
            sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__


def fetch(url):
    """A page of a server that the test has started."""
    return httpx.get(url, trust_env=False, follow_redirects=True, timeout=_PATIENCE_S)


@contextmanager
def serving(*arguments):
    """Gives the URL of a command that serves pages."""
    announcement = re.compile(r"Serving at (\S+) ")
    with running(*arguments, "--port", 0, ready=announcement.search) as found:
        yield found[1]
