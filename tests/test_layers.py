"""The imports of src/ follow docs/layers.md, and no files import each other."""

import graphlib
import re

import pytest
from support import ROOT

LIBRARY = [
    {"linalg"},
    {"model"},
    {"gramian", "riccati"},
    {"analysis", "bound"},
    {"search"},
    {"paper", "feedback", "network"},
    {"explain"},
    {"steer", "solver", "feedback_solver"},
    {"ffi"},
]
COMMAND = [{"arguments", "limits", "listener"}, {"formats"}, {"plant"}, {"commands"}, {"report"}]
CRATES = {
    "library": (ROOT / "src", LIBRARY),
    "command": (ROOT / "src/bin/sparsact", COMMAND),
}


def modules(root):
    """The code of each module, without comments and tests, by its path from the crate's root."""
    found = {}
    for file in root.rglob("*.rs"):
        parts = file.relative_to(root).with_suffix("").parts
        if parts[0] != "bin" and parts[-1] not in ("tests", "fuzz"):
            path = parts[:-1] if parts[-1] in ("mod", "lib", "main") else parts
            found[path] = re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod")[0])
    return found


def paths(code, start):
    """Each path in the code that begins with a match of `start`, with braces spread out."""
    for stem, group in re.findall(rf"\b((?:{start})(?:::\w+)*)(?:::\{{([^}}]*)\}})?", code):
        for name in group.split(",") if group else [""]:
            yield tuple(stem.split("::") + name.strip().split("::") * bool(name.strip()))


def home(path, crate):
    """The module that defines what `path` names, through any re-export."""
    module = next(path[:end] for end in range(len(path), -1, -1) if path[:end] in crate)
    for statement in re.findall(r"(?m)^pub\S* use ([^;]*);", crate[module]):
        for exported in paths(statement, r"\w+(?=::)"):
            if module + exported[:1] in crate and exported[-1:] == path[len(module) :][:1]:
                return home(module + exported, crate)
    return module


def imports(root):
    crate = modules(root)
    return {
        module: {
            home(path[1:] if path[0] == "crate" else module[:-1] + path[1:], crate)
            for path in paths(code, r"crate(?=::)|super(?=::)")
        }
        - {module}
        for module, code in crate.items()
    }


@pytest.mark.parametrize("name", CRATES)
def test_each_layer_uses_only_those_above_it(name):
    root, layers = CRATES[name]
    row = {folder: index for index, layer in enumerate(layers) for folder in layer}
    edges = [(user, used) for user, each in imports(root).items() for used in each]
    assert len(edges) > 50
    for user, used in edges:
        assert used, f"{user} imports from the crate's root"
        assert user[0] == used[0] or row[used[0]] < row[user[0]], f"{user} imports {used}"


@pytest.mark.parametrize("name", CRATES)
def test_no_files_import_each_other(name):
    graphlib.TopologicalSorter(imports(CRATES[name][0])).prepare()


def test_subcommands_print_nothing():
    for module, code in modules(CRATES["command"][0]).items():
        if module[:1] in [("formats",), ("plant",), ("commands",)]:
            assert not re.search(r"print(ln)?!|stdout|stderr", code), module
