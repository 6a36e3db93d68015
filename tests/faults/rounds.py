"""One round: a new network takes the whole sky to orbits while faults strike it."""

import re
import shutil
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import partial

import meteornet
from tests.faults.network import CENTRAL
from tests.faults.post import Post
from tests.faults.sky import CAMERAS
from tests.faults.workers import in_worker

KINDS = {
    *(f"kill in {work}" for work in ("processing", "sealing", "transfer", "pushing", "pruning")),
    *(f"kill in {work}" for work in ("ingest", "solving", "publishing")),
    *("full disk at a station", "full disk at central"),
    *("batch damaged", "batch duplicated", "batch out of order"),
    *("station re-imaged", "central restored"),
}
_WORK_OF = {
    "process": ("processing",),
    "push": ("sealing", "sealing", "pushing"),
    "prune": ("pruning",),
    "run": ("ingest", "solving", "publishing"),
}
_NO_ROOM = re.compile(r"no space left|is full|disk i/o error|file too large", re.IGNORECASE)
_DAMAGE = re.compile(r"\.batch: .*checksum")
_SLOW_LINE_KB_S = 20
_USUAL_STEPS = 8
# The share of attempts that are left alone. Central's job is the rarest, and has three stages.
_PEACE = {"process": 0.3, "push": 0.15, "prune": 0.4, "run": 0.0}


@dataclass
class Tally:
    """`steps` are the numbers of steps that each kind of work has been seen to take."""

    faults: Counter = field(default_factory=Counter)
    pruned: Counter = field(default_factory=Counter)
    failures: list = field(default_factory=list)
    steps: dict = field(default_factory=lambda: defaultdict(lambda: [_USUAL_STEPS]))


class Round:
    """A station with a full disk gives up the rows that central has acknowledged, and a restored
    central needs them. So a round either `restores` central, or fills the stations' disks.
    """

    def __init__(self, network, disks, chance, tally, restores):
        self._network, self._disks, self._chance, self._tally = network, disks, chance, tally
        self._restores, self._post = restores, Post(network, chance, tally.faults)

    def play(self, enough):
        """It ends early once `enough()`. The checks let the network finish its work."""
        agenda = self._agenda()
        while agenda and not enough():
            job, machine = agenda.pop(0)
            if job not in _WORK_OF:
                agenda += getattr(self, f"_{job}")(machine) or []
            elif not self._attempt(job, machine):
                # Mostly it is started again at once, but other jobs may come between.
                agenda.insert(self._chance.choice([0, 0, 0, 1, 4]), (job, machine))

    def _agenda(self):
        agenda, chance = [], self._chance
        for _ in range(self._network.spells):
            for code in chance.sample(list(CAMERAS), len(CAMERAS)):
                agenda += [("process", code), ("push", code), ("prune", code)]
                agenda += [("run", CENTRAL)] * (chance.random() < 0.8)
        agenda.append(("run", CENTRAL))
        rare = [("reimage", chance.choice(list(CAMERAS)))]
        if self._restores:
            rare = [("back_up", CENTRAL), ("restore", CENTRAL)] * 2
        places = sorted(chance.sample(range(3, len(agenda)), len(rare)))
        for place, event in reversed(list(zip(places, rare, strict=True))):
            agenda.insert(place, event)
        return agenda

    def _attempt(self, job, machine):
        """Whether the job came to its end."""
        if job == "process" and not self._network.unmeasured(machine):
            return True
        work, draw = partial(getattr(self._network, job), machine), self._chance.random()
        if self._chance.random() < _PEACE[job]:
            outcome = in_worker(work)
        elif draw < 0.25 and (disk := self._disk_to_fill(job, machine)):
            outcome = self._on_a_full_disk(work, job, disk)
        elif draw < 0.5 and job == "push":
            outcome = self._cut_in_transfer(work, machine)
        else:
            outcome = in_worker(work, moment := self._moment(job))
            self._tally.faults[f"kill in {moment[0]}"] += outcome.killed
        self._note(outcome, f"{job} at {machine}")
        if job == "push":
            self._post.after_a_push(machine)
        elif job == "run":
            self._post.after_a_run()
        return not (outcome.killed or _lacked_room(outcome))

    def _moment(self, job):
        """Work that has not been killed yet comes first, so that a short run has every kind."""
        spared = [work for work in _WORK_OF[job] if not self._tally.faults[f"kill in {work}"]]
        work = self._chance.choice(spared or _WORK_OF[job])
        steps = self._tally.steps[work]
        count = steps[int(self._chance.random() * len(steps))]
        return work, 1 + int(self._chance.random() * count)

    def _disk_to_fill(self, job, machine):
        if job == "push" and self._chance.random() < 0.4:
            return CENTRAL
        return None if self._restores and machine != CENTRAL else machine

    def _on_a_full_disk(self, work, job, machine):
        disk, spare_bytes = self._network.folder / machine, self._chance.choice([0, 0, 8192, 65536])
        stage, step = self._moment(job)
        moment = stage, self._chance.choice([1, step])
        outcome = in_worker(work, moment, partial(self._disks.fill, disk, spare_bytes))
        self._disks.free(disk)
        where = "central" if machine == CENTRAL else "a station"
        self._tally.faults[f"full disk at {where}"] += _lacked_room(outcome)
        return outcome

    def _cut_in_transfer(self, work, code):
        """It counts if rsync is killed with a file half written."""
        network = self._network
        before = _half_sent(network.inbox(code))
        network.configure(code, "sync", bandwidth_kb_s=_SLOW_LINE_KB_S)
        outcome = in_worker(work, kill_when=lambda: _half_sent(network.inbox(code)) - before)
        network.configure(code, "sync", bandwidth_kb_s=0)
        self._tally.faults["kill in transfer"] += bool(_half_sent(network.inbox(code)) - before)
        return outcome

    def _note(self, outcome, title):
        self._tally.pruned.update(outcome.pruned)
        for work, count in outcome.steps.items():
            self._tally.steps[work].append(count)
        if outcome.crash:
            self._tally.failures.append(f"{title} crashed: {outcome.crash}")
        for text in outcome.complaints:
            if not (_NO_ROOM.search(text) or _DAMAGE.search(text)):
                self._tally.failures.append(f"{title} said: {text}")

    def _reimage(self, code):
        self._network.image_card(code)
        self._tally.faults["station re-imaged"] += 1
        return [("process", code), ("push", code)] * self._network.spells

    def _back_up(self, _):
        network = self._network
        self._backup = meteornet.backup_central(network.central, network.folder / "backups").path

    def _restore(self, _):
        shutil.rmtree(self._network.central)
        shutil.copytree(self._backup, self._network.central)
        self._tally.faults["central restored"] += 1
        return [*(("push", code) for code in CAMERAS), ("run", CENTRAL)]


def _lacked_room(outcome):
    return any(map(_NO_ROOM.search, outcome.complaints))


def _half_sent(inbox):
    return {*inbox.glob(".*.batch.*"), *inbox.glob("images/.*.jpg.*")}
