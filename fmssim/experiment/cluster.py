"""Workers of a Dask cluster."""

import time
from concurrent.futures import CancelledError, Future
from pkgutil import resolve_name

from fmssim.experiment.task import Outcome, Task, perform
from fmssim.model.errors import Fault, FmssimError, InputError
from fmssim.version import __version__

CONNECT_SECONDS = 10.0
_RECOUNT_SECONDS = 1.0


class DaskPool:
    """A connection to a scheduler. Dask itself hands the runs of a lost worker to the others."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
            from distributed.comm.addressing import get_address_host_port
        except ImportError:
            raise InputError(
                'a scheduler needs Dask; install it with: pip install "dask[distributed]"'
            ) from None
        self._address = address
        self._counted, self._threads = -_RECOUNT_SECONDS, 0
        try:
            # Given no address, Dask would start a cluster of its own.
            if not all(get_address_host_port(address)):
                raise ValueError("it needs a host and a port")
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise InputError(
                "no Dask scheduler answers at this address; start one with `dask scheduler`", address
            ) from None
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"not a scheduler's address, such as tcp://127.0.0.1:8786 ({error})", address
            ) from None
        try:
            self._check_versions()
        except BaseException:
            self.close()
            raise

    def _check_versions(self) -> None:
        """Asks through the standard library, which a worker without fmssim has as well.

        The code itself is asked, since the metadata of an editable install go stale.
        """
        answers = self._client.run(resolve_name, "fmssim:__version__", on_error="return")
        faults = [
            Fault(f"worker {worker}", f"has {found}; install fmssim {__version__} there, as it is here")
            for worker, answer in answers.items()
            if (found := _wrong_version(answer))
        ]
        if faults:
            raise InputError(faults, self._address)

    def size(self) -> int:
        """Workers come and go, so they are counted anew now and then."""
        if time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            self._threads = sum(self._threads_by_worker().values())
            self._counted = time.monotonic()
        return self._threads

    def submit(self, task: Task) -> Future[Outcome]:
        return self._submit(task)

    def submit_to_each_host(self, task: Task) -> list[Future[Outcome]]:
        from distributed.comm.addressing import get_address_host

        one_a_host = {get_address_host(worker): worker for worker in self._threads_by_worker()}
        return [self._submit(task, workers=[one], allow_other_workers=True) for one in one_a_host.values()]

    def outcome(self, future: Future[Outcome]) -> Outcome:
        from distributed import KilledWorker

        try:
            return future.result()
        except CancelledError:
            raise self._lost() from None
        except KilledWorker:
            return Outcome(error="each worker that took this run died; it may have run out of memory")
        except Exception as error:
            if self._client.status != "running":
                raise self._lost() from None
            return Outcome(error=f"the cluster could not do this run: {type(error).__name__}: {error}")

    def close(self) -> None:
        self._client.close()

    def _submit(self, task: Task, **placement: object) -> Future[Outcome]:
        self._check_connection()
        future: Future[Outcome] = self._client.get_executor(pure=False, **placement).submit(perform, task)
        return future

    def _threads_by_worker(self) -> dict[str, int]:
        self._check_connection()
        try:
            return dict(self._client.nthreads())
        except (OSError, RuntimeError):
            raise self._lost() from None

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> FmssimError:
        return FmssimError(
            f"{self._address}: the scheduler is gone; the same command does the runs that are missing"
        )


def _wrong_version(answer: object) -> str:
    if isinstance(answer, ModuleNotFoundError):
        return "no fmssim"
    # Any other error comes from a worker that has just left.
    return f"fmssim {answer}" if isinstance(answer, str) and answer != __version__ else ""
