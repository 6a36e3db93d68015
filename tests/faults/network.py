"""Stations and their central in one folder, and the jobs that they run."""

import shutil
from dataclasses import replace

import meteornet
from archive.store import SETTINGS_NAME, read_station_settings
from meteornet.simulator.demo_night import SPELLS_S
from meteornet.simulator.stations import make_station, stale_plate
from schemas.formats.names import FFName
from schemas.records import block_id
from schemas.settings.toml import write_settings
from tests.faults.rows import read
from tests.faults.sky import CAMERAS

CENTRAL = "central"
MACHINES = (*CAMERAS, CENTRAL)
# Four FF files, which is one spell.
_QUOTA_GB = 0.004


class Network:
    """Each machine has a folder of its own for a disk. FF files wait in `sky`, on none of them."""

    def __init__(self, folder, sky):
        self.folder, self._sky, self._unmeasured = folder, sky, {}
        self.spells = len([*sky.glob("*/*")]) // len(CAMERAS)
        self.central = self.home(CENTRAL)
        meteornet.init_central(self.central)
        meteornet.admit_cameras(self.central, list(CAMERAS))
        for code in CAMERAS:
            self.image_card(code)

    def home(self, machine):
        return self.folder / machine / "meteornet"

    def inbox(self, code):
        return self.central / "inbox" / code

    def image_card(self, code, files=None):
        """A new station, which is given these files, or all that its camera has recorded."""
        shutil.rmtree(self.home(code), ignore_errors=True)
        make_station(self.home(code), CAMERAS[code], stale_plate(CAMERAS[code], SPELLS_S[0]))
        self.configure(code, "storage", quota_gb=_QUOTA_GB)
        self._unmeasured[code] = files or sorted((self._sky / code).glob("*/FF*"))

    def configure(self, code, section, **values):
        settings = read_station_settings(self.home(code))
        changed = {section: replace(getattr(settings, section), **values)}
        write_settings(self.home(code) / SETTINGS_NAME, replace(settings, **changed))

    def unmeasured(self, code):
        """The files that have never been seen in this card's archive."""
        rows = read(self.home(code) / "station.db", "SELECT id FROM blocks")
        stored = {row["id"] for row in rows}
        self._unmeasured[code] = [
            path
            for path in self._unmeasured[code]
            if block_id(code, FFName.parse(path.name).start_s) not in stored
        ]
        return self._unmeasured[code]

    def process(self, code):
        """Measure what is left of the earliest spell."""
        files = self._unmeasured[code]
        spell = [path for path in files if path.parent == files[0].parent]
        return meteornet.process_files(self.home(code), spell)

    def push(self, code):
        return meteornet.push(self.home(code), self.central)

    def prune(self, code):
        return meteornet.prune_station(self.home(code))

    def run(self, _=CENTRAL):
        return meteornet.run_central(self.central)

    def measure_all(self, code):
        for _ in range(self.spells):
            if self.unmeasured(code):
                self.process(code)

    def settle(self):
        """Two rounds, since a damaged batch or a restored central first needs a receipt."""
        for _ in range(2):
            for code in CAMERAS:
                self.push(code)
            self.run()
        for code in CAMERAS:
            self.push(code)
