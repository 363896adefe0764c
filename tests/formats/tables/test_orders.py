"""Orders beside routings, work centres, people and fixtures."""

import json

import pytest

import fmssim
from fmssim.formats.scenarios import parse_scenario, write_scenario
from fmssim.formats.tables import files

pytestmark = pytest.mark.filterwarnings("ignore::fmssim.model.errors.InputWarning")

ROUTINGS = """
    Item,Op,Work Center,Setup (min),Run (min/pc)
    Shaft,10,Saw,30,3
    Shaft,20,Plating,60,0
    Gear,10,Saw,15,6
    Old,10,Forge,,"""
ORDERS = """
    Order No.,Item,Qty,Due,Status,Needed for
    W1,Shaft,20,500,Released,W3
    W2,Shaft,10,,Closed,W3
    W3,Gear,5,900,Released,"""
CENTRES = """
    Work Center,Description,Number of machines
    Saw,Band saws,2
    Plating,Outside,unlimited"""
SHOP = {"export_orders_2027": ORDERS, "Routings": ROUTINGS, "work centers": CENTRES}
SCENARIO = {
    "name": "shop",
    "machines": {"Saw": {"count": 2}, "Plating": {"count": "unlimited"}},
    "products": {
        "Shaft": {
            "operations": [
                {"number": 10, "times": {"Saw": 3}, "setup": 30},
                {"number": 20, "times": {"Plating": 0}, "fixed": 60},
            ]
        },
        "Gear": {"operations": [{"number": 10, "times": {"Saw": 6}, "setup": 15}]},
    },
    "jobs": {
        "W1": {"product": "Shaft", "quantity": 20, "batch": "all", "due": 500},
        "W3": {"product": "Gear", "quantity": 5, "batch": "all", "due": 900, "after": ["W1"]},
    },
}


@pytest.mark.parametrize(
    "names", [list(SHOP), ["a", "b", "c"], ["Aufträge", "Arbeitspläne", "Arbeitsplätze"]]
)
def test_a_folder_is_read_whatever_its_files_are_called(folder, names):
    assert folder(dict(zip(names, SHOP.values(), strict=True))) == parse_scenario(SCENARIO)


def test_the_reading_has_each_columns_meaning_and_the_totals(folder):
    reading = folder(SHOP).remarks.reading
    meanings = {column.heading: column.meaning for column in reading.columns}
    assert meanings["Run (min/pc)"] == "processing time, in min, for each piece"
    assert [(one.name, one.jobs, one.run_hours, one.setup_hours) for one in reading.centres] == [
        ("Saw", 2, 1.5, 0.75),
        ("Plating", 1, 1, 0),
    ]
    assert reading.notes[0].startswith("Lots move whole")
    assert "1 done or cancelled job (W2)" in reading.left_out


def test_orders_may_name_nothing_but_their_product(folder):
    jobs = folder({"routing": ROUTINGS, "demand": "Item,Qty\nGear,5\nShaft,2\nGear,7"}).jobs
    assert {name: job.quantity for name, job in jobs.items()} == {"Gear/1": 5, "Shaft": 2, "Gear/2": 7}
    jobs = folder({"demand": "Item,Qty\nGear,5"}).jobs
    assert {name: job.quantity for name, job in jobs.items()} == {"Gear": 5}


def test_an_order_without_a_routing_is_refused_or_left_out(folder):
    shop = {**SHOP, "export_orders_2027": ORDERS + "\n    W4,Bolt,5,,,"}
    with pytest.raises(
        fmssim.InputError, match=r"line 5, column Item: unknown product 'Bolt'.*missing_routing=skip"
    ):
        folder(shop)
    assert list(folder(shop, settings={"missing_routing": "skip"}).jobs) == ["W1", "W3"]


def test_a_quantity_in_a_products_routing_is_not_the_orders(folder):
    shop = {"routing": "Item,Op,Machine,Time,Qty\nGear,10,Saw,60,10", "orders": "Order,Item,Qty\nW1,Gear,5"}
    with pytest.raises(fmssim.InputError, match=r"--column routing\.per=Qty"):
        folder(shop)
    scenario = folder(shop, columns={"routing.per": "Qty"})
    assert (scenario.jobs["W1"].quantity, scenario.products["Gear"].operations[0].times) == (5, {"Saw": 6})


def test_steps_and_their_machines_may_be_two_tables(folder):
    shop = {
        "operations": "job,op_id,seq\nA,a2,2\nA,a1,1",
        "times": "op_id,machine,time\na2,M1,5\na1,M1,3\na1,M2,4",
        "machines": "machine,machine_group\nM1,G\nM2,G",
        "setup_times": "machine_group,from,to,setup_time\nG,A,A,2",
    }
    scenario = folder(shop)
    assert [step.times for step in scenario.jobs["A"].operations] == [{"M1": 3, "M2": 4}, {"M1": 5}]
    assert scenario.machines["M2"].setups == {"A": {"A": 2}}


def test_people_fixtures_hours_and_tool_life(folder):
    shop = {
        "routing": 'job,op,machine,time,tools,operator,fixture\nA,10,Mill,5,T1,"Day shift, Setters",Vice',
        "machines": "machine,setter,calendar\nMill,Setters,Mo-Do 6am-2:30pm",
        "crews": "crew,count\nSetters,2\nDay shift,",
        "fixtures": "fixture,count\nVice,3",
        "tools": "tool,life\nT1,60",
        "loaded": "machine,tool,life left\nMill,T1,35",
        "holidays": "date,name\n13.01.2027,Founders' day",
        "absences": "person,from,to\nSetters,0,60",
    }
    scenario = folder(shop, settings={"start": "2027-01-11 06:00"})
    [operation], mill = scenario.jobs["A"].operations, scenario.machines["Mill"]
    assert (operation.operator, operation.fixture) == (["Day shift", "Setters"], "Vice")
    assert (mill.setter, mill.loaded, scenario.fixtures) == ("Setters", {"T1": 35}, {"Vice": 3})
    assert scenario.calendars[mill.calendar].open[-1] == (3 * 1440, 3 * 1440 + 510)
    assert (str(*scenario.holidays), scenario.crews["Setters"].downtime) == ("2027-01-13", [(0, 60)])


def test_a_workbook_holds_every_key(tmp_path):
    step = {"fixed": 2, "setup": 0, "wait": 3, "operator": ["A crew"], "fixture": "F", "family": "x"}
    options = [
        {"machine": "M", "time": 1 / 3, "setup": 4, "operator": []},
        {"machine": "Saw, big", "time": 1},
    ]
    scenario = parse_scenario(
        {
            "start": "2027-01-11 06:00",
            "objective": {"job_tardiness": 1, "changeover": 0.2},
            "holidays": ["2027-01-15", ["2027-03-26", "2027-03-29"]],
            "crews": {"A crew": {"count": 2, "calendar": "Mon 06:00-14:00", "downtime": [[1, 2]]}, "M": {}},
            "fixtures": {"F": 2},
            "tools": {"T1": {"life": 50}},
            "machines": {
                "M": {"count": 2, "setter": ["A crew", "M"], "loaded": {"T1": 5, "T2": None}},
                "Saw, big": {"operator": "A crew"},
                "Out": {"count": "unlimited", "downtime": [[3, 4]]},
            },
            "products": {"P": {"operations": [{"times": {"M": 1}, **step}, {"options": options, **step}]}},
            "jobs": {
                "P": {"product": "P", "quantity": 4, "done": 1, "due": 20270113, "fixture": "F"},
                "B 1": {"after": ["P"], "batch": "all", "operations": [{"times": {"Out": 0}, "fixed": 9}]},
                "C": {"after": ["B 1"], "done": 1, "operations": [{"times": {"M": 1}}]},
            },
        }
    )
    write_scenario(scenario, tmp_path / "shop.xlsx")
    again = fmssim.load(tmp_path / "shop.xlsx")
    assert (again, list(again.jobs)) == (scenario, list(scenario.jobs))


def test_a_table_is_refused_as_soon_as_it_has_too_many_operations(tmp_path, monkeypatch):
    job = {"operations": [{"times": {"M": 1}}] * 2_500}
    write_scenario(parse_scenario({"machines": ["M"], "jobs": {"J": job}}), tmp_path / "long.xlsx")
    monkeypatch.setattr(files, "MAX_OPERATIONS", 1_000)
    with pytest.raises(fmssim.InputError, match="row 1002: more than the limit of 1,000 operations"):
        fmssim.load(tmp_path / "long.xlsx")


def test_choices_are_kept_reused_and_repeated(command_line, tmp_path):
    export = tmp_path / "export.csv"
    export.write_text("Job,Op,Machine,Tempo,Qty,Lead time\nA,10,Saw,3,20,7\nA,20,Mill,1,20,0")
    flags = ["--column", "time (s)=Tempo", "--set", "batch=all"]
    answer = command_line("check", str(export), *flags, "--save-choices", "erp.yaml")
    assert "processing time, in s, for each piece" in answer.out
    assert (
        command_line("run", str(export), "--method", "spt", "--choices", "erp.yaml", "--out", "out").status
        == 0
    )
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    assert result["runs"][0]["makespan"] == 80
    assert "--column 'time (s)=Tempo' --set batch=all" in result["command"].replace('"', "'")
    assert (result["reading"]["total"]["operations"], len(result["warnings"])) == (2, 1)


def test_warnings_pass_from_load_into_the_result(table):
    record = fmssim.solve(
        table("Job,Op,Machine,Time,Lead time\nA,10,Saw,3,7"), "spt", objective="flow_time"
    ).record
    assert record.warnings == record.doubts != ()


def test_settings_apply_to_a_scenario_file(tmp_path):
    (tmp_path / "cell.yaml").write_text(
        "machines: [M]\njobs: {J: {quantity: 3, operations: [{times: {M: 1}}]}}"
    )
    settings = ["batch=all", "start=2027-01-11", "machines.M.count=2", "calendar=Mon-Fri 06:00-14:00"]
    scenario = fmssim.load(tmp_path / "cell.yaml", settings=[*settings, "holidays=2027-01-12 to 2027-01-13"])
    assert (scenario.jobs["J"].batch, scenario.machines["M"].count, len(scenario.holidays)) == ("all", 2, 1)
    with pytest.raises(fmssim.InputError, match="--set batch: "):
        fmssim.load(tmp_path / "cell.yaml", settings={"batch": "some"})


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        (
            {"columns": {"time": "Nope"}},
            "no column is headed 'Nope'; the headings are Job, Op, Machine, Time",
        ),
        ({"columns": {"tme": "Time"}}, "unknown key 'tme'; did you mean 'time'"),
        ({"columns": ["Time"]}, "expected KEY=HEADING"),
        ({"columns": {"time (parsecs)": "Time"}}, "unknown unit"),
        ({"settings": {"strat": "2027-01-11"}}, "unknown setting 'strat'; did you mean 'start'"),
    ],
)
def test_a_choice_that_can_have_no_effect_is_refused(table, keywords, words):
    with pytest.raises(fmssim.InputError, match=words):
        table("Job,Op,Machine,Time\nA,10,Saw,3", **keywords)


def test_an_unknown_parent_is_refused_or_outside_the_plan(table):
    text = "Job,Op,Machine,Time,Parent Order\nA,10,Saw,3,B\nB,10,Saw,3,C"
    with pytest.raises(fmssim.InputError, match="line 3, column Parent Order: unknown job 'C'"):
        table(text)
    assert table(text, settings={"missing_job": "skip"}).jobs["B"].after == ["A"]


def test_the_bundled_machine_shop(bundled):
    shop = fmssim.load(bundled / "machine_shop")
    assert (len(shop.jobs), shop.remarks.warnings) == (100, ())
    result = fmssim.compare(shop, ["edd", "fifo"])
    assert 0 < 2 * result.run("edd").job_tardiness < result.run("fifo").job_tardiness
