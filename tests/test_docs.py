"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import floodcore
from tests.command import answer

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "sample_data" / "README.md", *(ROOT / "docs").glob("*.md")]


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        yield (page.parent / target).resolve() if target else page, anchor


def test_every_link_leads_somewhere():
    found = [link for page in PAGES for link in links(page)]
    assert len(found) > 50
    assert [path for path, _ in found if not path.exists()] == []
    assert [(path, name) for path, name in found if name and name not in anchors(path)] == []


def test_the_readme_lists_every_page():
    assert set((ROOT / "docs").glob("*.md")) <= {path for path, _ in links(ROOT / "README.md")}


def test_the_python_examples_run_and_name_the_whole_interface(tmp_path, monkeypatch):
    page = text_of(ROOT / "docs" / "python.md")
    assert [name for name in floodcore.__all__ if f"`{name}" not in page] == []
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL))
    exec(code.replace("sample_data/", f"{ROOT.as_posix()}/sample_data/"), {})
    assert (tmp_path / "results" / "report.html").exists()


def test_the_readmes_command_gives_the_figure_beside_it(monkeypatch):
    page = text_of(ROOT / "README.md")
    (command,) = re.findall(r"^    floodcore (solve .*)", page, flags=re.MULTILINE)
    (stated,) = re.findall(r"It answers ([\d.]+) km³", page)
    monkeypatch.chdir(ROOT)
    volumes = answer(*shlex.split(command))["volumes_km3"]
    assert sum(volumes.values()) == pytest.approx(float(stated), abs=0.05)
