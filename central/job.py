"""The central job: ingest, correlate, solve, publish."""

from dataclasses import dataclass
from pathlib import Path

from central.biases.clocks import update_clocks
from central.folder import Central
from central.imports.labels import update_labels
from central.intake.ingest import ingest
from central.intake.receipts import last_news, tell_news
from central.intake.unpacking import Unpacker
from central.members.admission import waiting
from central.members.enrolment import restore_inboxes
from central.public.publish import publish
from central.review.update import update_review
from central.science import update_science
from central.sweep.sweep import sweep
from central.upkeep.last_run import recording_run
from central.workers.choosing import check_choice, cluster_workers, local_workers
from schemas.database import explaining
from schemas.errors import FileError
from schemas.locks import locked
from schemas.paths import AnyPath
from schemas.progress import Progress, silent
from sync.batch import unpack


@dataclass(frozen=True)
class CentralReport:
    """What one run did. `published` counts all the orbits that the public database now has.

    `rejected` are those of the `solved` meteors that gave no trajectory or failed a cut, and
    `waiting` the cameras that have sent data but are not admitted.
    """

    batches: int
    detections: int
    solved: int
    rejected: int
    withdrawn: int
    published: int
    waiting: tuple[str, ...]
    problems: tuple[FileError, ...]


def run_central(
    folder: AnyPath,
    *,
    again: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> CentralReport:
    """Only what new or changed detections touch is solved. `again` also redoes the results of
    earlier versions of the software. A second run at the same time waits for the first.

    The work is shared between so many `workers` (by default, one for each core), or over the Dask
    cluster whose `scheduler` has this address. The results are the same.
    """
    check_choice(workers, scheduler)
    with (
        Central(Path(folder)) as central,
        locked(central.folder),
        recording_run(central.db),
        explaining(central.folder),
        local_workers(workers) as local,
    ):
        restore_inboxes(central)
        arrived = ingest(central, progress, Unpacker(central.inbox, local) if local else unpack)
        told = last_news(central)
        with cluster_workers(scheduler) as cluster:
            swept = sweep(central, again, progress, cluster or local)
        update_clocks(central.db)
        update_review(central)
        update_labels(central)
        published = publish(central)
        update_science(central, local)
        said = set(map(str, arrived.problems))
        untold = tell_news(central, told)
        return CentralReport(
            arrived.batches,
            arrived.detections,
            swept.solved,
            swept.rejected,
            swept.withdrawn,
            published,
            tuple(waiting(central)),
            (*arrived.problems, *(each for each in untold if str(each) not in said)),
        )
