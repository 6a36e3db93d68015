"""What a bad line, or a careless hand, does to batches."""

from sync.batch import BatchName
from tests.faults.rows import read


class Post:
    """Each fault is counted in `faults` once it has happened."""

    def __init__(self, network, chance, faults):
        self._network, self._chance, self._faults = network, chance, faults
        self._seen, self._delayed = {}, {}

    def after_a_push(self, code):
        inbox = self._network.inbox(code)
        arrived = _batches(inbox)
        new = [path for path in arrived if path not in self._seen]
        self._seen |= {path: path.read_bytes() for path in new}
        if new and self._network.unmeasured(code) and self._chance.random() < 0.5:
            self._delayed[new[0]] = code
        for path in self._delayed:
            path.unlink(missing_ok=True)
        if self._chance.random() < 0.3:
            self._damage(self._chance.choice([inbox, inbox, self._network.home(code) / "outbox"]))

    def after_a_run(self):
        """A delayed batch comes once a later one is applied. An applied one may come again."""
        rows = read(self._network.central / "central.db", "SELECT station, name FROM batches")
        applied = {self._network.inbox(row["station"]) / row["name"] for row in rows}
        for path in list(self._delayed):
            if any(each.parent == path.parent and _order(each) > _order(path) for each in applied):
                del self._delayed[path]
                self._deliver(path, "batch out of order")
        again = [path for path in self._seen if path in applied and not path.exists()]
        if again and self._chance.random() < 0.25:
            self._deliver(self._chance.choice(again), "batch duplicated")

    def _deliver(self, path, fault):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(self._seen[path])
        self._faults[fault] += 1

    def _damage(self, folder):
        if batches := _batches(folder):
            path = self._chance.choice(batches)
            content = bytearray(path.read_bytes())
            at = int(self._chance.random() * len(content))
            cut = self._chance.random() < 0.5
            content[at:] = b"" if cut else bytes(byte ^ 1 for byte in content[at:])
            path.write_bytes(content)
            self._faults["batch damaged"] += 1


def _batches(folder):
    return sorted(folder.glob("[!.]*.batch"), key=_order)


def _order(path):
    span = BatchName.parse(path.name).span
    return span.upto, span.after
