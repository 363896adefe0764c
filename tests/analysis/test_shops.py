"""The bundled cells and the random shops have what other tests and the docs take them to have."""

from pathlib import Path

import pytest

from fmssim.formats.scenarios import parse_scenario, read_scenario
from fmssim.model.shop.build import build_shop
from tests.shops import random_scenario

SCENARIOS = Path(__file__).parents[2] / "scenarios"

pytestmark = pytest.mark.filterwarnings("error")


def test_no_magazine_of_the_gearbox_cell_holds_all_that_its_machine_may_need():
    shop = build_shop(read_scenario(SCENARIOS / "gearbox_cell.yaml"))
    options = [option for operation in shop.operations for option in operation.options]
    assert (len(shop.machines), len(shop.tools), len(shop.transport.vehicles)) == (6, 25, 3)
    for index, machine in enumerate(shop.machines):
        tools = {tool for option in options if option.machine == index for tool in option.tools}
        assert machine.magazine < len(tools)


def test_the_two_shift_cell_has_every_limit():
    shop = build_shop(read_scenario(SCENARIOS / "two_shift_cell.yaml"))
    for limit in ("places", "setup", "setups", "calendar", "downtime", "failures"):
        assert any(getattr(machine, limit) for machine in shop.machines), limit
    assert any(tool.copies and tool.life for tool in shop.tools)
    assert any(part.pieces > 1 for part in shop.parts)
    assert shop.pallets < len(shop.parts)
    assert shop.processing_variability > 0 and shop.travel_variability > 0


@pytest.mark.parametrize(("size", "most_operations"), [("tiny", 5), ("small", 40)])
def test_random_scenarios_are_sound_and_repeatable(size, most_operations):
    for seed in range(60):
        scenario = random_scenario(seed, size=size, randomness=seed % 2)
        assert parse_scenario(scenario.to_data()) == random_scenario(seed, size=size, randomness=seed % 2)
        assert len(build_shop(scenario).operations) <= most_operations
