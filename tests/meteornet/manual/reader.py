"""Someone who types a page's commands, in order, in a home folder of their own.

They put their own folders, codes and ids where the page has examples, and have each file that it
takes for granted. Every address is replaced by that of a server that the test has started.
"""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import click

from schemas.settings.editing import change_settings
from sync.keys import authorized_keys_line
from tests.commands import fetch, meteornet, running, serving
from tests.meteornet.manual.belongings import CODE, NIGHT, OTHER_CODE
from tests.meteornet.manual.lines import COMMANDS
from tests.sshd import new_key

# Which of the belongings a command takes as PATH or FILE, unless the example has a suffix.
_INPUTS = {
    "run": "nights",
    "station import": "archived",
    "station process": "captured",
    "station calibrate": "captured",
    "central import": "summary.txt",
}
_BY_SUFFIX = {".fits": "captured/*.fits", ".jpg": "sky.png", ".png": "sky.png"}
_BY_OPTION = {
    "rms": "archived/*/*",
    "plate": "platepar.cal",
    "mask": "sky.png",
    "flat": "sky.png",
    "winds": "winds.csv",
    "settings": "central/central.toml",
}


class Reader:
    """`servers(name)` gives the test's own `sshd`, `camera` or `scheduler`."""

    def __init__(self, home, belongings, servers):
        self._home, self._belongings, self._servers = home, belongings, servers
        self._made = set()
        self._folder = None
        self._ecsv_count = 0

    def type(self, line):
        words, values = self._translate(line)
        result = self._run(line.name, words, values)
        if line.output:
            path = self._at_home(line.output)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(result.stdout)
        if line.name.endswith(" init"):
            self._made.add(line.name.split()[0])
        if line.name == "sync setup":
            self._register(result.stdout.strip())

    def _translate(self, line):
        """The words to run, and what each of the command's parameters was given on the page."""
        words = line.name.split()
        if not line.name or "--help" in line.arguments:
            return [*words, *line.arguments], {}
        command = COMMANDS[line.name]
        values = command.make_context(line.name, list(line.arguments)).params
        for word in line.arguments:
            parameter = next((each for each in command.params if _has(values, each, word)), None)
            words += self._own(line.name, parameter, word) if parameter else [word]
        return words, values

    def _own(self, command, parameter, word):
        """The reader's own words for one of the page's."""
        name = parameter.name
        if parameter.metavar == "DIR":
            self._folder = self._own_folder(command, word)
            return [self._folder]
        if name == "key":
            return [self._own_key(word)]
        if name == "target" and ":" not in word:
            return [self._ready_made("central")]
        if isinstance(parameter.type, click.Path):
            return self._own_paths(command, name, word)
        return self._own_address(name) or [self._own_name(command, name, word)]

    def _own_folder(self, command, word):
        path, end = self._at_home(word), "central" if command.startswith("central") else "station"
        if path.exists() or command.endswith(" init"):
            return path
        if backups := sorted(path.parent.glob("*_*T*/")) if command.endswith(" verify") else []:
            return backups[-1]
        assert end not in self._made or word.isupper(), f"the page has made no folder {word}"
        return self._ready_made(end)

    def _ready_made(self, end):
        folder = self._home / "ready-made"
        if not folder.exists():
            for each in "station", "central":
                shutil.copytree(self._belongings / each, folder / each)
        return folder / end

    def _own_paths(self, command, name, word):
        """An input that is not there yet is copied to the path that the page names."""
        path = self._at_home(word.replace("*", "a"))
        if found := sorted(path.parent.glob(Path(word).name)):
            return found
        if name in ("out", "folder", "backup_to", "host_keys"):
            return [path]
        if path.suffix == ".ecsv":
            return self._own_ecsv_files(path, several="*" in word)
        kind = _BY_OPTION.get(name) or _BY_SUFFIX.get(path.suffix) or _INPUTS.get(command, "ecsv")
        [source] = self._belongings.glob(kind)
        path = path.with_name(source.name) if path.suffix == ".fits" else path
        path.parent.mkdir(parents=True, exist_ok=True)
        return [(shutil.copytree if source.is_dir() else shutil.copy)(source, path)]

    def _own_ecsv_files(self, path, several):
        sources = sorted(self._belongings.glob("ecsv/*"))
        path.parent.mkdir(parents=True, exist_ok=True)
        if several:
            return [shutil.copy(source, path.parent) for source in sources]
        self._ecsv_count += 1
        return [shutil.copy(sources[self._ecsv_count % len(sources)], path)]

    def _own_key(self, word):
        path = self._at_home(word)
        if not path.exists():
            path.write_text(new_key(path.with_name(f"private-{path.stem}")))
        return path

    def _own_address(self, name):
        if name == "target":
            return [self._servers("sshd").target]
        if name == "host_key":
            return [self._servers("sshd").host_key]
        if name in ("source", "scheduler"):
            return [self._servers("camera" if name == "source" else name)]
        return ["127.0.0.1"] if name == "host" else None

    def _own_name(self, command, name, word):
        if name in ("event", "meteor_id"):
            return self._ask("central", "SELECT id FROM trajectories ORDER BY duration_s DESC")
        if name == "events":
            return self._ask("station", "SELECT id FROM blocks")
        if name in ("code", "codes") and command not in ("station init", "central register"):
            known = "SELECT code FROM cameras UNION SELECT code FROM station_keys"
            return (
                self._ask("central", f"SELECT * FROM ({known}) WHERE code = ?", word) or OTHER_CODE
            )
        return NIGHT if name == "night" else CODE if word == "CODE" else word

    def _ask(self, end, sql, *values):
        with closing(sqlite3.connect(self._folder / f"{end}.db")) as db:
            return next((row[0] for row in db.execute(sql, values)), None)

    def _at_home(self, word):
        """Even a path that begins with a slash."""
        path = (self._home / re.sub(r"^(~|\$HOME)?/", "", word)).resolve()
        assert path.is_relative_to(self._home)
        return path

    def _run(self, command, words, values):
        if not values:
            return meteornet(*words)
        if command in ("station capture", "station service"):
            source = {"source": self._servers("camera")}
            change_settings(self._folder / "station.toml", "capture", source)
        if command == "sync setup":
            words += "--port", self._servers("sshd").port
        if command == "central register":
            words += "--host-keys", self._home
        if command.endswith(" serve") or values.get("serve"):
            return _browse(words)
        if command == "station capture" or values.get("every"):
            return self._let_run(command, words)
        return _judge(words) if command.endswith(" status") else meteornet(*words)

    def _let_run(self, command, words):
        """Until capture says what it is about, or central has finished a run."""

        def finished():
            return self._ask("central", "SELECT finished_utc FROM last_run")

        before = finished() if command == "central run" else None
        with running(*words, ready=lambda said: finished() != before if "run" in command else said):
            pass

    def _register(self, public_key):
        """The coordinator's part, between `sync setup` and the first push."""
        inbox = (
            self._ready_made("central") / "inbox" / self._ask("station", "SELECT code FROM cameras")
        )
        inbox.mkdir(exist_ok=True)
        self._servers("sshd").authorize(authorized_keys_line(public_key, inbox))


def _has(values, parameter, word):
    value = values.get(parameter.name)
    given = value if isinstance(value, tuple) else (value,)
    return word in given or Path(word) in given


def _browse(words):
    with serving(*words) as url:
        assert "</html>" in fetch(url).raise_for_status().text


def _judge(words):
    """A status may warn, and capture is not left running. Nothing else may be critical."""
    result = meteornet(*words, status=None)
    critical = re.findall(
        r'^critical +(\w+)|"subject": "(\w+)",\s+"level": "critical"', result.stdout, re.M
    )
    assert result.stdout and {"".join(each) for each in critical} <= {"capture"}, result.output
    return result
