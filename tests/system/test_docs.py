"""The manual's `sh` and `python` blocks run as they stand, and its links and names lead somewhere."""

import importlib
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bbci_online.cli import COMMANDS
from support.data import ROOT
from support.processes import Commands

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
INNER = {"bbci_calibration.training", "bbci_simulators.demos"}  # packages that are lazy, but not public


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in found if language in languages]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Commands(tmp_path_factory.mktemp("docs")) as commands:
        commands.run("demo", "--fast", "--out", "demo")
    return commands.folder / "demo"


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are written for a POSIX shell")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh", "python")], ids=lambda page: page.name
)
@pytest.mark.long
def test_a_pages_examples_run(page, demo, tmp_path):
    shutil.copytree(demo, tmp_path / "demo")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, shell in (("sh", ["bash", "-ec"]), ("python", [sys.executable, "-c"])):
        code = "\n".join(code for _, code in blocks(page, language))
        done = subprocess.run([*shell, code], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


def test_every_command_line_in_the_manual_has_a_real_command_and_real_flags():
    from cyclopts import App

    flags = {}
    for name, target in COMMANDS.items():
        module, function = target.split(":")
        arguments = App(default_command=getattr(importlib.import_module(module), function))
        found = arguments.assemble_argument_collection()
        flags[name] = {"--help", "--plugin", *(flag for argument in found for flag in argument.names)}
    for page in PAGES:
        text = page.read_text(encoding="utf-8").replace("\\\n", " ")
        for name, rest in re.findall(r"(?:^|`|\$ )bbci ([a-z]+)([^`\n#|&]*)", text, re.MULTILINE):
            assert name in flags, f"{page.name}: bbci {name}"
            assert set(re.findall(r" (--[a-z-]+)", rest)) <= flags[name], f"{page.name}: bbci {name}{rest}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_index_lists_every_page():
    index = (ROOT / "docs" / "index.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.name})" not in index] == ["index.md"]


def test_the_reference_has_a_page_for_every_package_that_exports_names():
    stubs = (
        stub for folder in ROOT.glob("*") if folder.name[0] != "." for stub in folder.rglob("__init__.pyi")
    )
    exporting = {
        re.search(r"bbci_\w+[\w.]*", ".".join(stub.parent.relative_to(ROOT).parts))[0] for stub in stubs
    }
    assert exporting - INNER == set(runpy.run_path(ROOT / "docs" / "conf.py")["PACKAGES"])
