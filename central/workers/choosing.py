"""Which workers a run has."""

from contextlib import AbstractContextManager, closing, nullcontext
from importlib.util import find_spec

from central.workers.local import LocalWorkers, usable_cores
from central.workers.sharing import Workers
from schemas.errors import MeteornetError


def check_choice(count: int | None, scheduler: str | None) -> None:
    if count is not None and count < 1:
        raise MeteornetError(f"the number of workers must be 1 or more, not {count}")
    if scheduler is None:
        return
    if count is not None:
        raise MeteornetError("give a number of workers or a scheduler, not both")
    if not scheduler.strip():
        raise MeteornetError("the scheduler's address is empty; give one like tcp://HOST:8786")
    if not find_spec("distributed"):
        cure = "in meteornet's folder, run `.venv/bin/pip install -c constraints.txt -e '.[dask]'`"
        raise MeteornetError(f"a scheduler needs Dask, which is not installed; {cure}")


def local_workers(count: int | None) -> AbstractContextManager[Workers | None]:
    """None stands for this process alone."""
    count = count or usable_cores()
    return closing(LocalWorkers(count)) if count > 1 else nullcontext()


def cluster_workers(scheduler: str | None) -> AbstractContextManager[Workers | None]:
    if not scheduler:
        return nullcontext()
    from central.workers.cluster import ClusterWorkers

    return closing(ClusterWorkers(scheduler))
