from concurrent.futures import ThreadPoolExecutor

from fmssim.experiment.dispatch import RunSubmitter, StudyWatcher
from fmssim.experiment.store import RunStore
from fmssim.experiment.task import Outcome, Task


class LoggingPool:
    """Two workers that answer at once. It notes how many runs were ever out and not yet collected."""

    def __init__(self, threads):
        self.threads, self.log, self.out, self.most_out = threads, [], 0, 0

    def size(self):
        return 2

    def submit(self, task):
        self.log.append(task.code)
        self.out += 1
        self.most_out = max(self.most_out, self.out)
        return self.threads.submit(Outcome, error="not run")

    def submit_to_each_host(self, task):
        return [self.threads.submit(self.log.append, f"compiled {task.code}")]

    def outcome(self, future):
        self.out -= 1
        return future.result()


def dispatched(folder, tasks, most=None):
    with ThreadPoolExecutor(2) as threads:
        pool = LoggingPool(threads)
        keyed = ((str(key), task) for key, task in enumerate(tasks))
        RunSubmitter(pool, RunStore(folder), StudyWatcher(), most).run(keyed)
    return pool


def test_only_a_few_runs_are_out_at_a_time(tmp_path):
    tasks = [Task("", "spt", {}, "rules")] * 40
    assert dispatched(tmp_path, tasks).most_out == 6
    assert dispatched(tmp_path, tasks, most=1).most_out == 1
    assert len(list(tmp_path.iterdir())) == 40


def test_each_colony_is_compiled_once_before_its_first_run(tmp_path):
    tasks = [Task("", method, {}, method) for method in ("spt", "aco", "aco", "aco-2003", "aco")]
    log = dispatched(tmp_path, tasks).log
    assert log == ["spt", "compiled aco", "aco", "aco", "compiled aco-2003", "aco-2003", "aco"]
