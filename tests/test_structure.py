"""Rules of the source that neither ruff nor import-linter can check."""

import ast
from collections import defaultdict

from support import ROOT

TREES = {
    path: ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "rtwidgets").rglob("*.py")
}


def is_private(name):
    return name.startswith("_") and not name.startswith("__")


def defined_in(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.id if isinstance(node, ast.Name) else node.attr


def reached_for(tree):
    """Private names that are imported, or read from something other than the object itself."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in (
            "self",
            "cls",
            "super()",
        ):
            yield node.attr
        elif isinstance(node, ast.ImportFrom):
            yield from (alias.name for alias in node.names)


def test_a_private_member_stays_in_its_folder():
    homes = defaultdict(set)
    for path, tree in TREES.items():
        for name in filter(is_private, defined_in(tree)):
            homes[name].add(path.parent)
    strays = {
        f"{path.relative_to(ROOT)}: {name}"
        for path, tree in TREES.items()
        for name in reached_for(tree)
        if name in homes and path.parent not in homes[name]
    }
    assert strays == set()


def test_a_result_imports_its_charts_only_when_it_is_drawn():
    """import-linter lets these packages reach up, and cannot tell where an import stands."""
    lower = {"core", "analysis", "forecasting", "simulate", "state_space"}
    eager = {
        f"{path.relative_to(ROOT)}: {ast.unparse(node)}"
        for path, tree in TREES.items()
        if path.relative_to(ROOT).parts[1] in lower
        for node in tree.body
        if isinstance(node, ast.Import | ast.ImportFrom)
        and any(f"rtwidgets.{upper}" in ast.unparse(node) for upper in ("charts", "widgets"))
    }
    assert eager == set()


def imports_the_package_itself(node):
    if isinstance(node, ast.Import):
        return any(alias.name == "rtwidgets" for alias in node.names)
    return isinstance(node, ast.ImportFrom) and node.module == "rtwidgets"


def test_no_module_imports_the_package_itself():
    """Its names load on first use, which would hide an upward import from import-linter."""
    strays = {
        f"{path.relative_to(ROOT)}: {ast.unparse(node)}"
        for path, tree in TREES.items()
        if path != ROOT / "rtwidgets/__init__.py"
        for node in filter(imports_the_package_itself, ast.walk(tree))
    }
    assert strays == set()


def test_one_module_reads_and_writes_attrs():
    users = {
        path.relative_to(ROOT).as_posix()
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if (isinstance(node, ast.Attribute) and node.attr == "attrs")
        or (isinstance(node, ast.Constant) and node.value == "attrs")
    }
    assert users == {"rtwidgets/core/facts.py"}
