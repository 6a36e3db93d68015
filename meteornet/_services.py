"""systemd units that keep a station or central running. They are user units, and need no root."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

from archive.store import read_station_settings
from central.folder import Central
from schemas.errors import FileError
from schemas.files import write_file
from schemas.paths import AnyPath

_USER_UNITS = "~/.config/systemd/user"
_BACKUPS_KEPT = 7
_CENTRAL_EVERY_S = 300
_LASTING = """\
[Unit]
Description={description}
StartLimitIntervalSec=0

[Service]
ExecStart={command}
Restart=always
RestartSec=10
# Only the main process is signalled at first, for it has its last blocks to write.
KillMode=mixed
TimeoutStopSec=90

[Install]
WantedBy=default.target
"""
_ONCE = """\
[Unit]
Description={description}

[Service]
Type=oneshot
ExecStart={command}
Nice=15
IOSchedulingClass=idle
"""
_TIMER = """\
[Unit]
Description={description}

[Timer]
{when}

[Install]
WantedBy=timers.target
"""
# Not by the calendar, which a Pi with no clock of its own does not know at boot.
_EVERY_10_MINUTES = "OnActiveSec=2min\nOnUnitInactiveSec=10min\nRandomizedDelaySec=60"
_MONTHLY = "OnCalendar=monthly\nPersistent=true"
_DAILY = "OnCalendar=12:00\nPersistent=true"


@dataclass(frozen=True)
class Services:
    """`enable` names the units to hand to `systemctl --user enable --now`."""

    files: tuple[Path, ...]
    enable: tuple[str, ...]


def write_station_services(
    folder: AnyPath,
    *,
    out: AnyPath | None = None,
    port: int | None = None,
    backup_to: AnyPath | None = None,
) -> Services:
    """Write units for capture and, where `sync setup` was run, for sync.

    With a `port` the pages are served, and with `backup_to` there is a daily backup.
    """
    folder = Path(folder).absolute()
    settings = read_station_settings(folder)
    units = _Units(f"meteornet-{settings.camera.code}", "station", folder)
    if settings.capture.source:
        units.lasting("capture", "station", "capture", folder)
    if settings.sync.to:
        units.timed("sync", _EVERY_10_MINUTES, "sync", "push", folder, "--scheduled")
    return units.with_options(port, backup_to).write(out)


def write_central_services(
    folder: AnyPath,
    *,
    out: AnyPath | None = None,
    port: int | None = None,
    backup_to: AnyPath | None = None,
) -> Services:
    """Write units that run the central job every 5 minutes, and learn biases monthly.

    With a `port` the explorer is served, and with `backup_to` there is a daily backup.
    """
    with Central(Path(folder).absolute()) as central:
        units = _Units(f"meteornet-{central.folder.resolve().name}", "central", central.folder)
    units.lasting("run", "central", "run", central.folder, "--every", _CENTRAL_EVERY_S)
    units.timed("learn", _MONTHLY, "central", "learn", central.folder)
    return units.with_options(port, backup_to).write(out)


class _Units:
    def __init__(self, prefix: str, end: str, folder: Path) -> None:
        self._prefix = re.sub(r"[^\w.-]", lambda found: f"_{ord(found[0]):x}", prefix, flags=re.A)
        self._end, self._folder = end, folder
        self._texts: dict[str, str] = {}
        self._enable: list[str] = []

    def lasting(self, job: str, *arguments: object) -> None:
        self._enable.append(self._add(job, "service", _LASTING, command=_command(arguments)))

    def timed(self, job: str, when: str, *arguments: object) -> None:
        self._add(job, "service", _ONCE, command=_command(arguments))
        self._enable.append(self._add(job, "timer", _TIMER, when=when))

    def with_options(self, port: int | None, backup_to: AnyPath | None) -> "_Units":
        if port:
            self.lasting("pages", self._end, "serve", self._folder, "--port", port)
        if backup_to:
            # The backup would refuse it too, but at noon, where nobody sees.
            if Path(backup_to).resolve().is_relative_to(self._folder.resolve()):
                cause = "a backup inside the folder would be lost with it; use another disk"
                raise FileError(backup_to, cause)
            where = "--out", Path(backup_to).absolute(), "--keep", _BACKUPS_KEPT
            self.timed("backup", _DAILY, self._end, "backup", self._folder, *where)
        return self

    def write(self, out: AnyPath | None) -> Services:
        if not self._texts:
            cure = "set `source` under [capture], or run `meteornet sync setup`"
            raise FileError(self._folder, f"there is nothing to run; {cure}")
        place = Path(out) if out else Path(_USER_UNITS).expanduser()
        for name, text in self._texts.items():
            write_file(place / name, text)
        return Services(tuple(place / name for name in self._texts), tuple(self._enable))

    def _add(self, job: str, kind: str, template: str, **values: str) -> str:
        name = f"{self._prefix}-{job}.{kind}"
        self._texts[name] = template.format(description=f"{self._prefix}: {job}", **values)
        return name


def _command(arguments: tuple[object, ...]) -> str:
    # -P keeps a folder named `station` or `central` in the home folder from being imported.
    words = (sys.executable, "-P", "-m", "meteornet", *arguments)
    return " ".join(_quoted(str(word)) for word in words)


def _quoted(word: str) -> str:
    """systemd expands % and $ even inside quotes."""
    if re.fullmatch(r"[\w./-]+", word):
        return word
    escaped = re.sub(r'["\\\x00-\x1f]', lambda found: f"\\x{ord(found[0]):02x}", word)
    return '"' + escaped.replace("%", "%%").replace("$", "$$") + '"'
