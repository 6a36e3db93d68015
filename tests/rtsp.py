"""A real RTSP server on loopback, which tests can freeze, kill and start again."""

import subprocess
import time
from functools import cache
from pathlib import Path

PYTHON = Path("/usr/bin/python3")
PASSWORD = "hunter2"


@cache
def available():
    probe = "import gi; gi.require_version('GstRtspServer', '1.0')"
    return (
        PYTHON.exists()
        and not subprocess.run([PYTHON, "-c", probe], capture_output=True).returncode
    )


def address(port, path="sky"):
    return f"rtsp://admin:{PASSWORD}@127.0.0.1:{port}/{path}"


def wait_until(condition):
    give_up_s = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < give_up_s
        time.sleep(0.05)


class Server:
    def __init__(self, video):
        self.video, self.port = video, 0

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        command = [PYTHON, Path(__file__).with_name("rtsp_server.py"), self.video, str(self.port)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE)
        self.port = int(self.process.stdout.readline())

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
