"""Replanning on random shops with every limit. `days.py` says what is checked."""

import pytest

from tests.solving.replanning.days import live_through

pytestmark = pytest.mark.filterwarnings("ignore::fmssim.InputWarning")


@pytest.mark.parametrize(
    ("method", "seeds"),
    [("spt", range(25)), ("least-setup", range(25, 35)), ("aco", range(35, 50)), ("aco-2003", range(50, 54))],
)
def test_every_limit_holds_across_the_cut(method, seeds, tmp_path):
    for seed in seeds:
        live_through(seed, method, tmp_path, with_report=seed % 10 == 0)
