"""Data flows one way, and the public names are the documented ones."""

import ast
import re
from pathlib import Path

import floodcore

PACKAGE = Path(floodcore.__file__).parent
# Each may import those before it. The modules that are not named come first.
LAYERS = [
    {"hydrology"},
    {"sizing", "sources"},
    {"settings", "columns"},
    {"study", "results"},
    {"analysis"},
    {"presentation"},
    {"charts"},
    {"files"},
    {"examples"},
    {"cli", "ui", "__init__", "__main__"},
]


def layer(name):
    return next((k for k, names in enumerate(LAYERS) if name in names), -1)


def imports():
    for path in PACKAGE.rglob("*.py"):
        owner = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from ((owner, f"{node.module}.{alias.name}") for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((owner, alias.name) for alias in node.names)


def test_no_module_imports_a_later_layer():
    own = [(owner, name) for owner, name in imports() if name.startswith("floodcore.")]
    assert len(own) > 100
    assert [(owner, name) for owner, name in own if layer(name.split(".")[1]) > layer(owner)] == []


def test_only_the_app_imports_streamlit():
    assert {owner for owner, name in imports() if name.startswith("streamlit")} == {"ui"}


def test_the_documented_examples_run_and_name_the_whole_interface(tmp_path, monkeypatch):
    page = (PACKAGE.parent / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in floodcore.__all__ if f"`{name}" not in page] == []
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL))
    exec(code.replace("sample_data/", f"{PACKAGE.parent.as_posix()}/sample_data/"), {})
    assert (tmp_path / "results" / "report.html").exists()
