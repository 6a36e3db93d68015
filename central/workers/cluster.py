"""The workers of a Dask cluster. Dask itself gives a lost worker's tasks to another."""

import pkgutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial

from distributed import Client, Future, KilledWorker

from central.workers.sharing import perform
from schemas.errors import MeteornetError
from schemas.version import SOFTWARE

_CONNECTING_S = 10.0
# How long a cluster may have no worker at all, as when it starts or replaces them.
_PATIENCE_S = 60.0
_POLL_S = 1.0
_SOFTWARE_NAME = "schemas.version:SOFTWARE"


class ClusterWorkers:
    """They need meteornet, but not the central folder."""

    worthwhile_s = 0.0

    def __init__(self, address: str) -> None:
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECTING_S, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise self._error(f"cannot be reached: {error}") from error
        try:
            self._check_versions()
        except BaseException:
            self.close()
            raise

    def count(self) -> int:
        ends_s = time.monotonic() + _PATIENCE_S
        with self._explaining():
            while not (threads := sum(self._client.nthreads().values())):
                if time.monotonic() > ends_s:
                    raise self._error(f"has had no workers for {_PATIENCE_S:g} s")
                time.sleep(_POLL_S)
        return int(threads)

    def submit(self, call: bytes) -> Callable[[], bytes]:
        with self._explaining():
            future = self._client.submit(perform, SOFTWARE, call, pure=False)
        return partial(self._answer, future)

    def close(self) -> None:
        self._client.close()

    def _answer(self, future: Future) -> bytes:
        while True:
            with self._explaining(), suppress(TimeoutError):
                return bytes(future.result(_POLL_S))
            self.count()

    def _check_versions(self) -> None:
        """With a function that needs no meteornet. `perform` checks the workers that come later."""
        with self._explaining():
            found = self._client.run(pkgutil.resolve_name, _SOFTWARE_NAME, on_error="return")
            try:
                own = self._client.run_on_scheduler(pkgutil.resolve_name, _SOFTWARE_NAME)
            except (ImportError, AttributeError):
                own = None
        for address, software in ({self._address: own} | found).items():
            if software != SOFTWARE and not isinstance(software, OSError):
                has = software if isinstance(software, str) else "no meteornet"
                raise MeteornetError(f"Dask at {address} has {has}; install {SOFTWARE} there")

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker as error:
            raise self._error("lost every worker that took one task; see their logs") from error
        except (OSError, CancelledError) as error:
            raise self._error("was lost; the next run does what is left") from error

    def _error(self, cause: str) -> MeteornetError:
        return MeteornetError(f"the Dask scheduler at {self._address} {cause}")
