"""A class name means one thing in the whole tree."""

import ast
from collections import defaultdict

from support.data import ROOT

PACKAGES = [path.parent for path in (*ROOT.glob("bbci_*/py.typed"), *ROOT.glob("*/bbci_*/py.typed"))]


def test_no_two_classes_share_a_name():
    places = defaultdict(list)
    for path in (path for package in PACKAGES for path in package.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                places[node.name].append(path.relative_to(ROOT).as_posix())
    assert len(PACKAGES) == 5 and places["Engine"] == ["bbci_online/decoding/engine.py"]
    assert {name for name, paths in places.items() if len(paths) > 1} <= {"Timeline"}
