"""The examples in the README and the docs run as they stand, and their links lead somewhere."""

import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

import fmssim
from fmssim.search.parameters import ColonyParameters
from fmssim.solving import comparison

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"# ([\w./-]+\.yaml)\n")  # a first line that names the file, for later examples to use


@pytest.fixture
def small_budgets(monkeypatch):
    """The examples search for seconds and replicate dozens of times. A little of each is enough here."""
    search = comparison._search

    def brief_search(task, parameters):
        if isinstance(parameters, ColonyParameters):
            parameters = parameters.model_copy(update={"effort": 0.1})
        return search(replace(task, time_limit=None, iterations=2), parameters)

    monkeypatch.setattr(comparison, "_search", brief_search)
    monkeypatch.setattr(comparison, "DEFAULT_REPLICATIONS", 2)
    monkeypatch.setattr("fmssim.solving.replanner._ANTS", 1)


def commands_in(block):
    for line in block.replace("\\\n", " ").splitlines():
        for command in line.removeprefix("$ ").split(" && "):
            if command.startswith("fmssim "):
                yield shlex.split(command, comments=True)[1:]


def run_command(command_line, words):
    redirected = ">" in words
    answer = command_line(*(words[:-2] if redirected else words))
    assert answer.status == 0, (words, answer.err)
    if redirected:
        Path(words[-1]).write_text(answer.out, encoding="utf-8")


def check_yaml(block):
    named = FILE_NAME.match(block)
    path = Path(named[1] if named else "example.yaml")
    path.write_text(block, encoding="utf-8")
    if re.search(r"^jobs:", block, re.MULTILINE):
        assert fmssim.solve(path, "fifo", replications=0).best.violations == ()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, command_line, small_budgets):
    assert command_line("example").status == 0
    names = {"__name__": "__main__"}
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "yaml":
            check_yaml(block)
        elif language == "csv":
            Path("progress.csv").write_text(block, encoding="utf-8")
        elif language in ("console", "sh"):
            for words in commands_in(block):
                run_command(command_line, words)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("command", ["run", "compare", "simulate", "replan", "check", "report", "convert"])
def test_every_flag_is_documented(command, command_line):
    flags = set(re.findall(r"--[a-z-]*[a-z]\b", command_line(command, "--help").out))
    documented = set(re.findall(r"--[a-z-]+", (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")))
    assert flags - documented == set()
