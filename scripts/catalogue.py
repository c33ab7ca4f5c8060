"""Bring every language's catalogue up to date with the messages in the source.

    python -m scripts.catalogue [LOCALE]

New messages are added with no translation, and those that are gone are removed. A locale such as
es_AR starts a catalogue for another language.
"""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from floodcore.base.language import LOCALES
from floodcore.base.messages import PLACEHOLDER

PACKAGE = LOCALES.parent
# The functions and methods that make a message, and which of their arguments is its template.
_MAKERS = {"Message": 0, "fault": 1, "refusal": 1, "refused": 1, "note": 1, "warning": 1}


def template_nodes(tree: ast.AST) -> Iterator[ast.Constant]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            at = _MAKERS.get(
                getattr(node.func, "id", getattr(node.func, "attr", "")), len(node.args)
            )
            for template in node.args[at : at + 1]:
                if isinstance(template, ast.Constant) and isinstance(template.value, str):
                    yield template


def templates() -> dict[str, str]:
    """Each template that has words, with the first file that uses it."""
    found: dict[str, str] = {}
    for path in sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.html")]):
        source = path.read_text(encoding="utf-8")
        if path.suffix == ".py":
            nodes = sorted(template_nodes(ast.parse(source)), key=lambda node: node.lineno)
            texts = [str(node.value) for node in nodes]
        else:
            texts = re.findall(r'\b_\("([^"]*)"', source)
        for text in texts:
            if "|" in text or re.search("[A-Za-z]", PLACEHOLDER.sub("", text)):
                found.setdefault(text, path.relative_to(PACKAGE).as_posix())
    return found


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file)


def update(path: Path) -> None:
    old = read(path) if path.exists() else Catalog(path.stem)
    new = Catalog(path.stem, header_comment=old.header_comment)
    for text, source in templates().items():
        new.add(text, old[text].string if text in old else "", [(source, 0)]).flags.clear()
    with path.open("wb") as file:
        header = f"Language: {path.stem}\\nContent-Type: text/plain; charset=utf-8\\n"
        file.write(f'{old.header_comment}\nmsgid ""\nmsgstr "{header}"\n\n'.encode())
        write_po(file, new, width=0, omit_header=True, include_lineno=False)
    print(f"{path.name}: {sum(not entry.string for entry in new if entry.id)} to translate")


if __name__ == "__main__":
    for catalogue in {*LOCALES.glob("*.po"), *(LOCALES / f"{name}.po" for name in sys.argv[1:])}:
        update(catalogue)
