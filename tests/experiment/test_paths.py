import pytest

from fmssim.experiment.paths import PathError, find_targets, with_value
from fmssim.formats.scenarios import parse_scenario

SCENARIO = parse_scenario(
    {
        "machines": {"Lathe1": {"failures": {"mtbf": 9, "mttr": 1}}, "Lathe2": {}, "Mill.5": {}},
        "transport": {
            "vehicles": 1,
            "travel": {
                "LU": {"Lathe1": 1, "Lathe2": 1, "Mill.5": 1},
                "Lathe1": {"Lathe2": 1, "Mill.5": 1},
                "Lathe2": {"Mill.5": 1},
            },
        },
        "jobs": {
            "007": {
                "operations": [
                    {"name": "turn", "times": {"Lathe1": 3, "Lathe2": 4}},
                    {"times": {"Mill.5": 2}, "tools": ["drill_6.8"]},
                ]
            }
        },
    }
)


@pytest.mark.parametrize(
    ("path", "targets"),
    [
        ("pallets", [("pallets",)]),
        ("variability.processing", [("variability", "processing")]),
        ("jobs.007.quantity", [("jobs", "007", "quantity")]),
        ("machines.Mill.5.attach", [("machines", "Mill.5", "attach")]),
        ("machines.*.buffer", [("machines", name, "buffer") for name in ("Lathe1", "Lathe2", "Mill.5")]),
        ("machines.Lathe*.setup", [("machines", "Lathe1", "setup"), ("machines", "Lathe2", "setup")]),
        ("machines.*.failures.mttr", [("machines", "Lathe1", "failures", "mttr")]),
        ("tools.drill_6.8.copies", [("tools", "drill_6.8", "copies")]),
        ("tools.*.life", [("tools", "drill_6.8", "life")]),
        ("machines.Mill.5.tools.*.attach", [("machines", "Mill.5", "tools", "drill_6.8", "attach")]),
        ("jobs.007.operations.turn.times.Lathe2", [("jobs", "007", "operations", 0, "times", "Lathe2")]),
        ("jobs.*.operations.*.times.Mill.5", [("jobs", "007", "operations", 1, "times", "Mill.5")]),
        ("transport.travel.Mill.5.LU", [("transport", "travel", "Mill.5", "LU")]),
        ("transport.travel.Lathe2.*", [("transport", "travel", "Lathe2", "Mill.5")]),
    ],
)
def test_a_path_names_its_targets_and_each_takes_a_value(path, targets):
    assert find_targets(SCENARIO, path) == targets
    data = SCENARIO.to_data()
    for target in targets:
        data = with_value(data, target, "7")
    assert parse_scenario(data) != SCENARIO


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("machines.*.magazin", "did you mean 'magazine'"),
        ("machines.lathe1.attach", "did you mean 'Lathe1'"),
        ("machines.Saw*.attach", r"'Saw\*' matches nothing in machines"),
        ("calendars.*.period", "matches nothing in calendars"),
        ("machines.Lathe2.failures.mtbf", "machines.Lathe2.failures is not set"),
        ("transport.vehicles.count", "transport.vehicles is a single value"),
        ("jobs.007.operations.3.family", "unknown key '3'"),
        ("jobs.7.quantity", "unknown key '7'"),
    ],
)
def test_a_path_that_leads_nowhere_says_where_it_ends(path, message):
    with pytest.raises(PathError, match=message):
        find_targets(SCENARIO, path)


def test_setting_a_value_leaves_the_original_alone():
    data = {"a": [{"b": 1}, {"b": 2}]}
    assert with_value(data, ("a", 1, "b"), 3) == {"a": [{"b": 1}, {"b": 3}]}
    assert data == {"a": [{"b": 1}, {"b": 2}]}
