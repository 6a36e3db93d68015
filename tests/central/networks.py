"""A central folder with stations that really sync to it."""

import sqlite3
from collections import defaultdict
from contextlib import closing

import meteornet
from archive.store import Archive
from schemas.progress import silent
from schemas.settings.station import CameraSettings, StationSettings
from sync.outbox import seal


class Network:
    def __init__(self, folder):
        self.folder, self.central = folder, folder / "central"
        meteornet.init_central(self.central)

    def send(self, eye, blocks, admit=True, share_position=False):
        station = self.folder / eye.code
        if not station.exists():
            camera = CameraSettings(
                eye.code, *vars(eye.site).values(), share_position=share_position
            )
            Archive.create(station, StationSettings(camera)).db.close()
        with Archive(station) as archive:
            archive.store(blocks)
        self.carry(station)
        if admit:
            meteornet.admit_cameras(self.central, [eye.code])

    def carry(self, station):
        meteornet.push(station, self.central)

    def see(self, truth, *eyes):
        for eye in eyes:
            self.send(eye, eye.blocks(truth))

    def run(self, **options):
        return meteornet.run_central(self.central, **options)

    def rows(self, sql, database="public"):
        with closing(sqlite3.connect(self.central / f"{database}.db")) as db:
            db.row_factory = sqlite3.Row
            return [dict(row) for row in db.execute(sql)]

    def orbits(self):
        return self.rows("SELECT * FROM trajectories ORDER BY begin_utc")

    def reasons(self):
        rows = self.rows(
            "SELECT reason FROM outcomes WHERE reason NOT NULL ORDER BY detection", "central"
        )
        return [row["reason"].partition(":")[0] for row in rows]

    def change_setting(self, old, new):
        path = self.central / "central.toml"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))


class QuickNetwork(Network):
    """Its stations seal their batches straight into their inboxes, and read no receipts."""

    def __init__(self, folder):
        super().__init__(folder)
        self._sent = defaultdict(list)

    def carry(self, station):
        sent = self._sent[station.name]
        with Archive(station) as archive:
            sealed = seal(archive, self.central / "inbox" / station.name, sent, silent)
            sent += [name.span for name, _ in sealed]
