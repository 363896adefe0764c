import pytest

from benchmarks.shops import large_shop
from fmssim.formats.scenarios import parse_scenario
from fmssim.model.shop.build import build_shop


@pytest.mark.parametrize("operations", [1, 2, 17, 1000])
def test_the_plant_is_sound_and_of_the_size_asked_for(operations):
    shop = build_shop(parse_scenario(large_shop(operations).to_data()))
    assert (len(shop.operations), len(shop.machines), len(shop.transport.vehicles)) == (operations, 40, 12)


def test_a_seed_gives_one_plant():
    assert large_shop(100, seed=2) == large_shop(100, seed=2) != large_shop(100, seed=3)


def test_no_magazine_holds_all_the_tools_that_its_machine_may_need():
    shop = build_shop(large_shop(10_000))
    needed = [set() for _ in shop.machines]
    for operation in shop.operations:
        for option in operation.options:
            needed[option.machine].update(option.tools)
    assert all(len(tools) > machine.magazine for tools, machine in zip(needed, shop.machines, strict=True))
