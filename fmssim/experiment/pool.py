"""Worker processes on this machine.

The pools of `multiprocessing` import the caller's script again, break as a whole when one worker dies, and
outlive a killed parent. Here a worker is a plain child process behind a pair of pipes, with none of that.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from queue import LifoQueue

from fmssim.experiment.task import Outcome, Task

ATTEMPTS = 2  # a run that takes two workers down with it is likely the cause
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Worker:
    """One child process, started when it is first needed and again after it died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._retired = False

    def perform(self, task: Task) -> Outcome:
        status = None
        for _ in range(ATTEMPTS):
            try:
                return self._ask(task)
            except (EOFError, OSError, pickle.UnpicklingError):
                status = self.stop()
        return Outcome(error=f"the worker process died (exit status {status}); it may have run out of memory")

    def _ask(self, task: Task) -> Outcome:
        process = self._process = self._process or _start_process()
        if self._retired:
            raise EOFError
        assert process.stdin and process.stdout
        pickle.dump(task, process.stdin)
        process.stdin.flush()
        outcome: Outcome = pickle.load(process.stdout)
        return outcome

    def retire(self) -> None:
        """End the run under way. Unlike the other methods, any thread may call this one."""
        self._retired = True
        if process := self._process:
            process.kill()

    def stop(self) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        process.kill()
        with contextlib.suppress(OSError), process:  # closes the pipes, which may be broken, and waits
            pass
        return process.wait()


def _start_process() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "fmssim.experiment.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**_ONE_THREAD, **os.environ, "PYTHONPATH": os.pathsep.join(map(os.fspath, sys.path))},
        start_new_session=True,  # Ctrl-C is the parent's to handle
    )


class LocalPool:
    """Each thread lends its run to an idle worker process and waits for the answer."""

    def __init__(self, size: int) -> None:
        self._workers = [_Worker() for _ in range(size)]
        self._idle: LifoQueue[_Worker] = LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(size)

    def size(self) -> int:
        return len(self._workers)

    def submit(self, task: Task) -> Future[Outcome]:
        return self._threads.submit(self._perform, task)

    def submit_to_each_host(self, task: Task) -> list[Future[Outcome]]:
        return [self.submit(task)]

    def outcome(self, future: Future[Outcome]) -> Outcome:
        return future.result()

    def _perform(self, task: Task) -> Outcome:
        worker = self._idle.get()
        try:
            return worker.perform(task)
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.retire()
        self._threads.shutdown()
        for worker in self._workers:
            worker.stop()
