from fmssim.model.scenario.spec import Scenario
from fmssim.model.shop.build import build_shop
from fmssim.report.payload.positions import floor_positions


def positions_in_a_line(**transport):
    travel = {"LU": {"A": 1, "B": 4}, "A": {"B": 3}}
    scenario = Scenario(
        machines=["A", "B"],
        transport={"vehicles": 1, "travel": travel, **transport},
        jobs={"J": {"operations": [{"times": {"A": 1, "B": 1}}]}},
    )
    return floor_positions(scenario, build_shop(scenario))


def test_places_follow_the_travel_times():
    assert positions_in_a_line() == [[0.25, 0.5], [1, 0.5], [0, 0.5]]


def test_places_follow_their_coordinates_with_y_upwards():
    given = {"A": (0, 10), "B": (20, 10), "LU": (10, 0)}
    assert positions_in_a_line(positions=given) == [[0, 0], [1, 0], [0.5, 1]]


def test_a_place_without_coordinates_goes_near_its_neighbour():
    assert positions_in_a_line(positions={"B": (9, 0), "LU": (0, 0)})[0] == [0.1, 0.5]
