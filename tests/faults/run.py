"""The fault run: `python -m tests.faults.run FOLDER FAULTS SEED SPELLS` prints a JSON report."""

import gc
import json
import logging
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

from tests.faults.checks import failures
from tests.faults.disks import PRIVATELY, LimitedFiles, MountedDisks, can_mount
from tests.faults.network import MACHINES, Network
from tests.faults.rounds import KINDS, Round, Tally
from tests.faults.rows import rows_of
from tests.faults.sky import CAMERAS, film

_MOUNTED = "mounted"
# It goes on until every kind of fault has struck, but only to so many times the number asked for.
_PATIENCE = 5


def fault_run(folder, faults, seed, spells=3):
    """Rounds until so many faults have struck. It leaves `sky/`, `clean/`, and each failed round.

    It has a process of its own, which is safe to fork and may have its own mounts.
    """
    command = [sys.executable, "-m", "tests.faults.run", folder, *map(str, (faults, seed, spells))]
    if can_mount(folder):
        command = [*PRIVATELY, *command, _MOUNTED]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OPENCV_FOR_THREADS_NUM": "1"}
    root = Path(__file__).parents[2]
    return json.loads(subprocess.check_output(command, cwd=root, env=environment))


def _clean_rows(folder, spells):
    """This also loads and compiles all that the workers will need."""
    film(folder / "sky", spells)
    network = Network(folder / "clean", folder / "sky")
    for code in CAMERAS:
        network.measure_all(code)
    network.settle()
    return rows_of(network.central)


def _play(folder, faults, seed, spells, disks):
    clean, tally, rounds = _clean_rows(folder, spells), Tally(), 0
    gc.freeze()  # Or each worker would copy most of this memory, to collect its garbage.

    def enough():
        return tally.faults.total() >= faults * (1 if set(+tally.faults) >= KINDS else _PATIENCE)

    while not enough():
        place, earlier = folder / "round", len(tally.failures)
        with disks.attached([place / machine for machine in MACHINES]):
            network, chance = Network(place, folder / "sky"), random.Random(f"{seed} {rounds}")
            Round(network, disks, chance, tally, restores=rounds % 2 == 1).play(enough)
            tally.failures += [f"round {rounds}: {each}" for each in failures(network, clean)]
            if tally.failures[earlier:]:
                shutil.copytree(place, folder / f"failed-{rounds}")
        shutil.rmtree(place)
        rounds += 1
        print(
            f"{tally.faults.total()} faults", *tally.failures[earlier:], sep="\n", file=sys.stderr
        )
    return {
        "rounds": rounds,
        "mounted": isinstance(disks, MountedDisks),
        "faults": dict(sorted((+tally.faults).items())),
        "pruned": tally.pruned,
        "rows": {title: len(rows) for title, rows in clean.items()},
        "failures": tally.failures,
    }


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    folder, faults, seed, spells, *how = sys.argv[1:]
    disks = MountedDisks() if how == [_MOUNTED] else LimitedFiles()
    print(
        json.dumps(
            _play(Path(folder).absolute(), int(faults), int(seed), int(spells), disks), indent=1
        )
    )
