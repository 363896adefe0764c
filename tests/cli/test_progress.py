from fmssim.cli.progress import COMPILING, progress_bar
from fmssim.solving import comparison
from fmssim.solving.request import Request
from fmssim.solving.settings import Settings
from fmssim.solving.source import as_source
from tests.solving.cells import fifo_outcome, one_machine


def test_the_rules_are_ranked_before_the_wait_for_the_compiler(monkeypatch, capsys):
    def search(task, parameters):
        task.listener.compiling()
        task.listener.compiling()
        return fifo_outcome(task)

    monkeypatch.setattr(comparison, "_search", search)
    with progress_bar() as observer:
        Request(as_source(one_machine(objective="flow_time")), Settings(), ["aco"]).run(observer)
    heading, *rows, notice = capsys.readouterr().err.splitlines()
    values = {rule: float(value) for rule, value in map(str.split, rows)}
    assert heading == "The rules so far, by mean flow time (min):"
    assert (values["spt"], values["lpt"]) == (5.5, 9.5)
    assert list(values.values()) == sorted(values.values())
    assert notice == COMPILING
