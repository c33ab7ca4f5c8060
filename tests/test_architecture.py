"""Data flows one way, and the folders show it."""

import ast
from collections import Counter
from pathlib import Path

import pytest

import floodcore

PACKAGE = Path(floodcore.__file__).parent
MATHS = ["base", "river", "hydrology", "sizing", "operation"]
WAY_IN = ["reading", "formats"]
RESULTS = ["analysis", "presentation", "charts"]
BELOW_THE_FRONTS = [*MATHS, "study", *WAY_IN, *RESULTS, "exports", "api", "examples"]


def chain(parts, given):
    """Each part may import those before it, and the given ones."""
    return {part: {"version", *given, *parts[: k + 1]} for k, part in enumerate(parts)}


MAY_IMPORT = {
    **chain(BELOW_THE_FRONTS, []),
    **chain(RESULTS, [*MATHS, "study"]),
    **chain(["cli"], BELOW_THE_FRONTS),
    **chain(["ui"], BELOW_THE_FRONTS),
    **chain(["version"], []),
    **chain(["__init__"], BELOW_THE_FRONTS),
    **chain(["__main__"], ["cli"]),
}
# The stage `bytes` makes grids, so it stands on `grid`.
READER = chain(["limits", "agencies", "grid", "bytes", "table", "series", "inflows"], [])


def modules():
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        yield parts, ast.parse(path.read_text(encoding="utf-8"))


def imports(depth=0, within=()):
    for parts, tree in modules():
        for node in ast.walk(tree) if parts[:depth] == within else ():
            if isinstance(node, ast.ImportFrom):
                yield from ((parts[depth], f"{node.module}.{alias.name}") for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((parts[depth], alias.name) for alias in node.names)


@pytest.mark.parametrize(("within", "allowed"), [((), MAY_IMPORT), (("reading",), READER)])
def test_a_part_imports_only_what_it_may(within, allowed):
    prefix = ".".join(["floodcore", *within, ""])
    own = [
        (owner, name.removeprefix(prefix))
        for owner, name in imports(len(within), within)
        if name.startswith(prefix)
    ]
    assert len(own) > 100
    assert [(owner, name) for owner, name in own if name.split(".")[0] not in allowed[owner]] == []


def test_few_modules_stand_loose():
    assert len([path for path in PACKAGE.glob("*.py") if not path.stem.startswith("__")]) <= 4


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for _, tree in modules()
        for node in tree.body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert len(names) > 50
    assert [name for name, count in names.items() if count > 1] == []


def test_the_tests_mirror_the_package():
    folders = {path.parent.name for path in Path(__file__).parent.glob("*/test_*.py")}
    assert {name for name in folders if not (PACKAGE / name).is_dir()} == {"browser"}


def test_only_the_app_imports_streamlit():
    assert {owner for owner, name in imports() if name.startswith("streamlit")} == {"ui"}
