import pytest

from benchmarks.unseen import unseen_shops
from fmssim.formats.scenarios import parse_scenario


@pytest.mark.parametrize("seed", [1, 2])
def test_every_shop_is_sound_and_of_the_size_in_its_name(seed):
    for name, data in unseen_shops(seed):
        scenario = parse_scenario(data)
        assert name.endswith(f"_{len(scenario.jobs)}x{len(scenario.machines)}")


def test_a_seed_gives_one_set():
    assert dict(unseen_shops(1)) == dict(unseen_shops(1)) != dict(unseen_shops(2))
