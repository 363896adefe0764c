"""Seeded properties: conversions lose nothing, and damage never gets past a clear error."""

import contextlib
import copy
import io
import zipfile
from pathlib import Path
from random import Random

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from fmssim.formats.cell_text import join_names, split_names
from fmssim.formats.choices import Choices
from fmssim.formats.parsing.xlsx import read_sheets
from fmssim.formats.results import read_result
from fmssim.formats.scenarios import parse_scenario, read_scenario, write_scenario
from fmssim.formats.schedules import read_schedule
from fmssim.formats.tables.from_sheets import read_tables
from fmssim.formats.validation.validate import Origin
from fmssim.model.errors import InputError
from fmssim.model.shop.build import build_shop
from tests.shops import random_scenario

pytestmark = pytest.mark.filterwarnings("ignore::fmssim.model.errors.InputWarning")

FROZEN = Path(__file__).parent / "format_1"
BUNDLED = Path(__file__).parents[2] / "scenarios"
ENDINGS = (".yaml", ".json", ".xlsx")
AWKWARD = [
    *[
        "007",
        "NO",
        "NA",
        "1e3",
        "null",
        "~",
        "<<",
        "=1+1",
        "-",
        "#N/A",
        "a: b",
        "[x]",
        "T1 T2",
        'a"b',
        "'",
        "x,y;z",
    ],
    *[
        "Total",
        "machine",
        "value",
        "from",
        "time",
        "1,250",
        "2027-01-11",
        "12:30",
        "Fräse 1",
        "旋盤",
        "_x0041_",
    ],
]
JUNK = [
    *AWKWARD,
    "",
    "-1",
    "0",
    "nan",
    "1e999",
    "9" * 30,
    "{}",
    "[]",
    "[[1]]",
    "true",
    '"',
    "\n",
    "\t",
    "\0",
    "*a",
]


def assert_converts_without_loss(scenario, folder):
    for ending in ENDINGS:
        write_scenario(scenario, folder / f"copy{ending}")
        again = read_scenario(folder / f"copy{ending}")
        assert again == scenario
        assert build_shop(again) == build_shop(scenario)
    assert yaml.safe_load((folder / "copy.yaml").read_bytes()) == {
        "name": scenario.name,
        **scenario.to_data(),
    }


@pytest.mark.parametrize("seed", range(25))
def test_random_shops_convert_without_loss(seed, tmp_path):
    assert_converts_without_loss(random_scenario(seed, randomness=seed % 2 == 0), tmp_path)


@pytest.mark.parametrize("path", sorted(BUNDLED.glob("*.*")), ids=lambda path: path.name)
def test_the_examples_convert_without_loss(path, tmp_path):
    assert_converts_without_loss(read_scenario(path), tmp_path)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_names_convert_without_loss(name, tmp_path):
    machine = {
        "loaded": [name],
        "family": name,
        "calendar": name,
        "setups": {name: {"J": 1}},
        "downtime": [[1, 2]],
    }
    operations = [
        {"name": name, "family": name, "times": {name: 1.125}, "tools": [name]},
        {"options": [{"machine": name, "time": time, "tools": [name, "T"]} for time in (1, 2)]},
        {"options": [{"machine": name, "time": 3}]},
    ]
    data = {
        "name": name,
        "machines": {name: {**machine, "tools": {name: {"attach": 1}}}},
        "tools": {name: {}},
        "calendars": {name: {"period": 9, "open": [[0, 5]]}},
        "transport": {"vehicles": 1, "travel": {"LU": {name: 1}}, "positions": {name: [0, -1]}},
        "jobs": {name: {"family": name, "operations": operations}, "J": {"operations": operations}},
    }
    assert_converts_without_loss(parse_scenario(data), tmp_path)


@settings(max_examples=200)
@given(st.lists(st.text("T1 ,;|+\"'-é", min_size=1).map(str.strip).filter(bool), min_size=1))
def test_any_list_of_names_fits_in_a_cell(names):
    assert split_names(join_names(names)) == names


def damage(content, random):
    at = random.randrange(len(content))
    end = at + random.choice([0, 1, 2, 5, 40, len(content)])
    junk = random.choice(
        [random.choice(JUNK).encode(), random.randbytes(2), content[at // 2 : at // 2 + 30], b""]
    )
    return content[:at] + junk + content[end:]


def damage_inside(content, random):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as target:
        victim = random.choice(source.namelist())
        for name in source.namelist():
            target.writestr(name, damage(source.read(name), random) if name == victim else source.read(name))
    return out.getvalue()


def read_any(path):
    if path.name == "result.json":
        return read_result(path).runs
    if path.name == "schedule.csv":
        return read_schedule(path, read_scenario(FROZEN / "scenario.yaml"))
    return build_shop(read_scenario(path)).operations


def sample(name, folder):
    if name == "scenario.json":
        write_scenario(read_scenario(FROZEN / "scenario.yaml"), folder / name)
        return (folder / name).read_bytes()
    if name == "shop.dat":
        return b"2 2\n2 2 1 5 2 2.9 1 2 4\n1 1 1 3\n0 1 2\n1 0 3\n2 3 0\n"
    return (BUNDLED / name if (BUNDLED / name).exists() else FROZEN / name).read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "scenario.yaml",
        "scenario.json",
        "scenario.xlsx",
        "bracket_routing.csv",
        "shop.dat",
        "schedule.csv",
        "result.json",
    ],
)
def test_a_damaged_file_loads_or_is_refused_clearly(name, tmp_path):
    content, random, refusals = sample(name, tmp_path), Random(name), []
    for _ in range(60 if name.endswith("xlsx") else 120):
        (tmp_path / name).write_bytes((damage_inside if name.endswith("xlsx") else damage)(content, random))
        try:
            assert read_any(tmp_path / name)
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert all(message.startswith(str(tmp_path / name)) for message in refusals)


def slots(data):
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from slots(data[key])


def test_any_value_at_any_key_loads_or_is_refused_clearly():
    original, random, loaded = yaml.safe_load((FROZEN / "scenario.yaml").read_bytes()), Random(1), 0
    values = [
        *JUNK,
        None,
        True,
        -1,
        0,
        2.5,
        10**400,
        float("nan"),
        [],
        {},
        [[]],
        [None],
        {"x": None},
        {"": {}},
    ]
    for _ in range(400):
        data = copy.deepcopy(original)
        for holder, key in random.sample(list(slots(data)), 2):
            holder[key] = copy.deepcopy(random.choice(values))
        with contextlib.suppress(InputError):
            loaded += bool(build_shop(parse_scenario(data)).parts)
    assert 0 < loaded < 400


def test_any_value_in_any_cell_loads_or_is_refused_clearly():
    original, random, loaded = read_sheets((BUNDLED / "pump_cell.xlsx").read_bytes(), ""), Random(1), 0
    values = [
        *filter(str.strip, JUNK),
        None,
        True,
        -1,
        0,
        2.5,
        1e300,
        read_scenario(FROZEN / "scenario.yaml").start,
    ]
    for _ in range(150):
        sheets = copy.deepcopy(original)
        for _ in range(2):
            cells = random.choice(random.choice(sheets).rows).cells
            cells[random.randrange(len(cells))] = random.choice(values)
        for sheet in sheets:
            sheet.rows = [row for row in sheet.rows if set(row.cells) != {None}]
        with contextlib.suppress(InputError):
            loaded += bool(build_shop(read_tables(sheets, Origin(), Choices())).parts)
    assert 0 < loaded < 150
