import pytest

from tests.solving.cells import fifo_outcome


@pytest.fixture
def searches(monkeypatch):
    """Replaces both colonies by one that returns the plan of `fifo`. Lists what each search was given."""
    calls = []

    def search(task, parameters):
        calls.append((task, parameters))
        return fifo_outcome(task)

    monkeypatch.setattr("fmssim.solving.comparison._search", search)
    return calls
