import json

import pytest

from fmssim.formats.parsing.yaml_json import read_document
from fmssim.formats.scenarios import parse_scenario, read_scenario, write_scenario
from fmssim.model.errors import InputError, InputWarning
from fmssim.model.shop.build import build_shop

JOBS = "jobs: {J: {operations: [{times: {M1: 5}}]}}\n"
PLAIN = "machines: [M1]\n" + JOBS


def test_the_name_defaults_to_that_of_the_file(read):
    assert read(PLAIN, "line 4.yaml").name == "line 4"


@pytest.mark.parametrize("machines", ["[M1]", "{M1: }", "{M1: null}", "{M1: {}}", "\n  M1:", "{' M1 ': ~}"])
def test_plain_machines(read, machines):
    assert read(f"machines: {machines}\n{JOBS}") == read(PLAIN)


@pytest.mark.parametrize("name", ["007", "NO", "NA", "1e3", "null", "true", "1.10", "2027-01-11", "Fräse 1"])
def test_names_are_text(read, name):
    scenario = read(
        f"machines: [{name}]\njobs:\n  {name}:\n    operations: [{{times: {{{name}: 1}}, tools: [{name}]}}]"
    )
    assert list(scenario.machines) == list(scenario.jobs) == scenario.jobs[name].operations[0].tools == [name]


def test_numbers_as_names_in_json_keep_their_spelling(read):
    text = '{"machines": [1.10, 1e3], "jobs": {"J": {"operations": [{"times": {"1.10": 1}}]}}}'
    assert list(read(text, "cell.json").machines) == ["1.10", "1e3"]


def test_both_unicode_forms_are_one_name(read):
    scenario = read("machines: [Fr\u00e4se]\njobs: {J: {operations: [{times: {Fra\u0308se: 5}}]}}")
    assert scenario.jobs["J"].operations[0].times == {"Fr\u00e4se": 5}


def test_anchors_and_merges(read):
    scenario = read("machines:\n  M1: &mill {magazine: 3, attach: 2}\n  M2: {<<: *mill, attach: 4}\n" + JOBS)
    assert (scenario.machines["M2"].magazine, scenario.machines["M2"].attach) == (3, 4)


def test_all_faults_come_at_once_in_the_order_of_the_file(faults):
    text = """\
machines:
  Mill: {magazin: 2}
  Saw: {magazine: 1}
jobs:
  J:
    quantity: 2
    quantity: 3
    operations:
      - times: {Mil: -5}
      - times: {Saw: .nan}
        tools: [T1, T2]
"""
    assert faults(text) == [
        "line 2: machines.Mill.magazin: unknown key 'magazin'; did you mean 'magazine'?",
        "line 7: duplicate key 'quantity', first given on line 6; keep one",
        "line 9: jobs.J.operations[0].times.Mil: cannot be negative, found '-5'",
        "line 9: jobs.J.operations[0].times.Mil: unknown machine 'Mil'; did you mean 'Mill'?",
        "line 10: jobs.J.operations[1].times.Saw: expected a finite number, found '.nan'",
        "line 11: jobs.J.operations[1].tools: needs 2 tools, but the magazine of 'Saw' holds 1",
    ]


def test_json_faults_have_lines(faults):
    text = """{"machines": ["M1"],
        "pallets": true,
        "jobs": {"J": {"due": 1,
            "due": 2,
            "operations": [
                {"times": {"M1": NaN}}]}}}"""
    assert [fault.split(":")[0] for fault in faults(text, "cell.json")] == ["line 2", "line 4", "line 6"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "the file is empty"),
        ("# nothing\n", "the file is empty"),
        ("- M1\n", "line 1: expected a scenario"),
        ("machines: [M1\n", "not valid YAML"),
        ("machines:\n\tM1: {}\n", "indent with spaces"),
        ("machines: *mills\n", "line 1: the alias 'mills'"),
        ("machines: &loop [*loop]\n", "no complete anchor"),
        (PLAIN + "---\n" + PLAIN, "line 4: a second YAML document"),
        (PLAIN + "name: a\x07\n", "line 3: not valid YAML"),
        (PLAIN + 'name: "a\\e[2J"\n', "control character"),
        (PLAIN + "format: 4\nconveyors: 3\n", "line 3: format: format 4 is newer"),
        (PLAIN + "objective: makespam\n", "did you mean 'makespan'?"),
        (PLAIN + "pallets: 2.5\n", "expected a whole number"),
        (PLAIN + "pallets: 0\n", "must be at least 1"),
        (PLAIN + "pallets: yes\n", "expected a number"),
        (PLAIN.replace("5", "1e999"), "finite"),
        (PLAIN.replace("5", ""), "expected a number, found nothing"),
        (PLAIN.replace("operations", "operation"), "did you mean 'operations'?"),
        (PLAIN.replace("times", "time"), "did you mean 'times'?"),
        (PLAIN.replace("[M1]", "[]"), "needs at least one entry"),
        (PLAIN.replace("[M1]", "[M1, 'M1 ']"), "listed twice"),
        (PLAIN.replace("[M1]", "{M1: , 'M1 ': }"), "only by spaces"),
        (JOBS, "machines is missing"),
    ],
)
def test_one_slip_is_one_fault(faults, text, fault):
    [found] = faults(text)
    assert fault in found


def test_data_from_python_takes_no_boolean_for_a_number():
    with pytest.raises(InputError, match=r"study: jobs.J.operations\[0\].times.M1: expected a number"):
        parse_scenario(
            {"machines": ["M1"], "jobs": {"J": {"operations": [{"times": {"M1": True}}]}}}, "study"
        )


def test_fine_times_are_rounded_with_one_warning(read):
    with pytest.warns(InputWarning, match="line 2.*rounded.*1 more") as caught:
        scenario = read("machines: [M1, M2]\njobs: {J: {operations: [{times: {M1: 1.00004, M2: 0.33339}}]}}")
    assert len(caught) == 1
    assert [option.time for option in build_shop(scenario).operations[0].options] == [10_000, 3_334]


@pytest.mark.filterwarnings("error")
def test_a_batch_is_rounded_as_a_whole(read):
    scenario = read(
        "machines: [M1]\njobs: {J: {quantity: 300, batch: all, operations: [{times: {M1: 20 s}}]}}"
    )
    assert build_shop(scenario).operations[0].options[0].time == 100 * 10_000


@pytest.mark.filterwarnings("error")
def test_the_noise_of_floating_point_is_no_cause_for_a_warning(read):
    assert read(PLAIN.replace("5", repr(0.1 + 0.2))).jobs["J"].operations[0].times == {"M1": 0.3}


def test_a_file_can_name_its_code_page(read):
    assert read(("encoding: cp1251\nname: Цех\n" + PLAIN).encode("cp1251")).name == "Цех"


def test_a_document_knows_the_nearest_line(tmp_path):
    (tmp_path / "study.yaml").write_text("seeds:\n  - 1\n  - 007\n")
    document = read_document(tmp_path / "study.yaml")
    assert document.data == {"seeds": ["1", "007"]}
    assert [document.place(path) for path in [("seeds", 1), ("seeds", 5)]] == ["line 3", "line 1"]


def test_a_missing_file_and_a_folder_are_bad_input(tmp_path):
    for path in (tmp_path / "absent.yaml", tmp_path):
        with pytest.raises(InputError, match=r"cannot be read|has no tables"):
            read_scenario(path)


def test_a_failed_write_leaves_nothing_behind(read, tmp_path):
    scenario = read(PLAIN)
    (tmp_path / "out" / "taken.json").mkdir(parents=True)
    with pytest.raises(InputError, match="cannot be written"):
        write_scenario(scenario, tmp_path / "out" / "taken.json")
    write_scenario(scenario, tmp_path / "out" / "free.json")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["free.json", "taken.json"]
    assert json.loads((tmp_path / "out" / "free.json").read_text())["machines"] == {"M1": {}}
