from inspect import cleandoc

import pytest

import fmssim


@pytest.fixture
def table(tmp_path):
    """Loads text as a CSV file."""

    def table(text, **keywords):
        (tmp_path / "export.csv").write_text(cleandoc(text), encoding="utf-8")
        return fmssim.load(tmp_path / "export.csv", **keywords)

    return table


@pytest.fixture
def folder(tmp_path):
    """Loads texts as the CSV files of a folder."""

    def folder(files, **keywords):
        (shop := tmp_path / "shop").mkdir(exist_ok=True)
        for name, text in files.items():
            (shop / f"{name}.csv").write_text(cleandoc(text), encoding="utf-8")
        return fmssim.load(shop, **keywords)

    return folder
