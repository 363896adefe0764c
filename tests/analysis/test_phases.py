"""Calendars whose windows are counted and not listed."""

from random import Random

import pytest

from fmssim import InputError
from fmssim.analysis import phases
from fmssim.analysis.run import Analysis
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.shop import Calendar
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.runs import dispatch
from tests.shops import random_scenario


def figures_of(analysis):
    delays = analysis.delays(range(len(analysis.shop.parts)))
    return (
        [list(ticks.items()) for ticks in analysis.ticks],
        analysis.critical_path().closed_ticks,
        [(cause, rows.tolist(), ticks.tolist()) for cause, rows, ticks in delays],
    )


@pytest.mark.parametrize("most_windows", [-1, 3])
def test_counting_gives_the_figures_that_listing_does(monkeypatch, most_windows):
    counted = 0
    for seed in range(100):
        shop = build_shop(random_scenario(seed, extras=True))
        trace = dispatch(shop, Random(seed).choice(rules_for(shop))).trace
        listed = figures_of(Analysis(shop, trace))
        with monkeypatch.context() as patch:
            patch.setattr(phases, "MOST_WINDOWS_LISTED", most_windows)
            analysis = Analysis(shop, trace)
            assert figures_of(analysis) == listed, seed
            counted += not analysis.shows_all_shifts
    assert counted > 10


def test_calendars_that_hardly_ever_repeat_together_are_refused():
    calendars = [Calendar(period, ((0, 1),)) for period in (1009, 1013, 1019)]
    with pytest.raises(InputError, match=r"calendars of M and its crews .* give them the same period"):
        phases.phases(calendars, 10**12, "M")
