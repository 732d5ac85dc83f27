"""How Sphinx makes a site of the manual. The pages stay plain Markdown, which reads as well without it."""

import inspect
import re
from importlib import import_module
from pathlib import Path

from bbci_online import __version__

project, release = "bbci-online", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title, html_show_copyright = "furo", f"{project} {release}", False
myst_heading_anchors = 3
autodoc_member_order, autodoc_typehints = "bysource", "none"
napoleon_use_param = napoleon_use_rtype = False
napoleon_use_ivar = True
default_role = "literal"
exclude_patterns = ["scripts"]

DOCS = Path(__file__).parent
PACKAGES = (
    "bbci_online",
    "bbci_calibration",
    "bbci_calibration.analyses",
    "bbci_calibration.evaluation",
    "bbci_calibration.reports",
    "bbci_feedback",
    "bbci_simulators",
)


def write_reference(app) -> None:
    """A page for each package, with every name that it exports."""
    (DOCS / "api").mkdir(exist_ok=True)
    for package in PACKAGES:
        module = import_module(package)
        lines = [package, "=" * len(package), "", f".. currentmodule:: {package}", ""]
        for name in sorted(module.__all__, key=str.casefold):
            lines += [*_entry(name, getattr(module, name)), ""]
        (DOCS / "api" / f"{package}.rst").write_text("\n".join(lines), encoding="utf-8")


def _entry(name: str, thing: object) -> list[str]:
    if inspect.isclass(thing):
        return [f".. autoclass:: {name}", "   :members:"]
    if inspect.isfunction(thing):
        return [f".. autofunction:: {name}"]
    if inspect.ismodule(thing):
        names = ", ".join(f"`{each}`" for each in vars(thing) if not each.startswith("_"))
        return [f".. data:: {name}", "", f"   {thing.__doc__} It has {names}."]
    return [f".. data:: {name}", "", f"   Stands for `{thing}`."]


def is_generated(app, what, name: str, member: object, *_) -> bool | None:
    """The fields of a named tuple, and methods such as `set_fit_request`, which scikit-learn adds."""
    return name.endswith("_request") or type(member).__name__ == "_tuplegetter" or None


def add_navigation(app, name: str, source: list[str]) -> None:
    """The lists of links in index.md become the side bar."""
    if name == "index":
        for title, links in re.findall(r"^## (.*)\n\n((?:- .*\n)+)", source[0], re.MULTILINE):
            source[0] += _toctree(re.findall(r"\((.*)\.md\)", links), f":caption: {title}\n:hidden:")
    elif name == "python":
        source[0] += _toctree([f"api/{package}" for package in PACKAGES], ":maxdepth: 1")


def _toctree(pages: list[str], options: str) -> str:
    return "\n```{toctree}\n" + "\n".join([options, "", *pages]) + "\n```\n"


def setup(app) -> None:
    app.connect("builder-inited", write_reference)
    app.connect("autodoc-skip-member", is_generated)
    app.connect("source-read", add_navigation)
