"""The shape of the code base."""

import ast
from graphlib import TopologicalSorter

from support import ROOT

METHOD = ["network", "model", "decomposition", "diagnostics", "results"]
LAYERS = ["errors", "prose", "collector", "bundled", "progress", "keys", *METHOD]
LAYERS += ["reading", "datasets", "loading", "display", "report", "cli", "__main__"]
PACKAGE = ROOT / "cspnma_lib"
TREES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_bytes())
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def imported(tree):
    """Every dotted name that a module imports, wherever the statement stands."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom | ast.Import):
            assert not getattr(node, "level", 0)
            yield from (f"{getattr(node, 'module', '')}.{alias.name}".strip(".") for alias in node.names)


def own_modules(tree):
    names = [name.removeprefix("cspnma_lib.") for name in imported(tree) if name.startswith("cspnma_lib.")]
    return {name if name in TREES else name.rpartition(".")[0] for name in names} - {""}


IMPORTS = {name: own_modules(tree) for name, tree in TREES.items()}


def layer(module):
    return module.split(".")[0]


def test_each_package_imports_only_those_before_it():
    pairs = [(module, other) for module, others in IMPORTS.items() for other in others]
    assert len(pairs) > 100
    assert [pair for pair in pairs if LAYERS.index(layer(pair[1])) > LAYERS.index(layer(pair[0]))] == []


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(TREES)


def test_the_method_imports_nothing_that_reads_files():
    readers = {"os", "io", "pathlib", "csv", "yaml", "zipfile", "shutil", "pooch", "python_calamine"}
    for module in (name for name in TREES if layer(name) in METHOD):
        assert {layer(other) for other in IMPORTS[module]} <= {"errors", "prose", "collector", *METHOD}, module
        assert not readers & {layer(name) for name in imported(TREES[module])}, module


def test_no_module_uses_the_private_names_of_another():
    def private(name):
        return name.startswith("_") and not name.endswith("__")

    # The standard library spells these public names with an underscore.
    standard = {"_asdict", "_replace", "_fields", "_make", "_exit"}
    for module, tree in TREES.items():
        nodes = list(ast.walk(tree))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        attributes = [node for node in nodes if isinstance(node, ast.Attribute) and private(node.attr)]
        own |= {n.attr for n in attributes if isinstance(n.ctx, ast.Store) and getattr(n.value, "id", "") == "self"}
        assert {node.attr for node in attributes} <= own | standard, module
        assert not [name for name in imported(tree) if any(map(private, name.split(".")))], module
