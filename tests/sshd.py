"""A real sshd on loopback, with its keys and its configuration in a folder of its own."""

import getpass
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from sync.keys import authorized_keys_line, fingerprint
from sync.setup import set_up_sync

PROGRAM = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin:/sbin")
AVAILABLE = bool(PROGRAM and shutil.which("rrsync"))
_CONFIG = """\
ListenAddress 127.0.0.1:{port}
HostKey "{folder}/host_key"
AuthorizedKeysFile "{folder}/authorized_keys"
SetEnv "HOME={folder}"
PidFile none
StrictModes no
UsePAM no
PermitUserRC no
AuthenticationMethods publickey
"""


@dataclass(frozen=True)
class Sshd:
    folder: Path
    port: int
    target: str
    host_key: str

    def authorize(self, line):
        with (self.folder / "authorized_keys").open("a") as file:
            print(line, file=file)

    def enrol(self, station, inbox):
        """What a station's owner and the coordinator do between them."""
        made = set_up_sync(station, self.target, port=self.port, host_key=self.host_key)
        inbox.mkdir(parents=True, exist_ok=True)
        self.authorize(authorized_keys_line(made.public_key, inbox))


def new_key(path, kind="ed25519", *options):
    """Gives the public half."""
    subprocess.run(["ssh-keygen", "-q", "-t", kind, "-N", "", "-f", path, *options], check=True)
    return Path(f"{path}.pub").read_text()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running_sshd(folder, port=None):
    """It lets in only the present user, and only with the keys that it is given."""
    folder.mkdir()
    port, log = port or free_port(), folder / "log"
    host_key = fingerprint(new_key(folder / "host_key"))
    (folder / "config").write_text(_CONFIG.format(folder=folder, port=port))
    log.touch()
    if os.geteuid() == 0:
        # Root's sshd insists on this empty folder, which only a started service has made.
        Path("/run/sshd").mkdir(mode=0o755, exist_ok=True)
    with subprocess.Popen([PROGRAM, "-D", "-f", folder / "config", "-E", log]) as server:
        try:
            while "Server listening" not in log.read_text():
                assert server.poll() is None, log.read_text()
                time.sleep(0.01)
            yield Sshd(folder, port, f"{getpass.getuser()}@127.0.0.1:", host_key)
        finally:
            server.terminate()
