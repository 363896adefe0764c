from pathlib import Path

import pytest

from fmssim import InputError
from fmssim.solving.folders import default_folder, prepare_folder


@pytest.mark.parametrize(
    ("name", "folder"),
    [
        ("Gearbox cell", "Gearbox cell"),
        ("Fräse 1", "Fräse 1"),
        ("../../up", "up"),
        ("/etc/cell", "etc-cell"),
        ("C:\\line\\2", "C-line-2"),
        ("..", "scenario"),
        ("", "scenario"),
        ("a\nb\x00c", "a-b-c"),
        ("NUL", "_NUL"),
        ("com1.txt", "_com1.txt"),
        ("x" * 500, "x" * 60),
    ],
)
def test_default_folder_lies_right_inside_reports(name, folder):
    assert default_folder(name) == Path("reports", folder)


def test_a_file_in_the_folders_place_is_refused(tmp_path):
    (tmp_path / "out").write_text("mine")
    for folder in (tmp_path / "out", tmp_path / "out" / "deeper"):
        with pytest.raises(InputError, match="cannot write into this folder"):
            prepare_folder(folder)
    assert (tmp_path / "out").read_text() == "mine"


def test_an_input_is_recognised_under_another_name(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "schedule.csv").write_text("mine")
    with pytest.raises(InputError, match="would overwrite this input"):
        prepare_folder(tmp_path, [tmp_path / "sub" / ".." / "schedule.csv"])


def test_a_folder_in_an_outputs_place_is_refused(tmp_path):
    (tmp_path / "report.html").mkdir()
    with pytest.raises(InputError, match="a folder is in the way"):
        prepare_folder(tmp_path)
