"""The reference of settings is generated, and must be generated again when a declaration changes."""

from pathlib import Path
from runpy import run_path

DOCS = Path(__file__).parents[2] / "docs"


def test_the_settings_page_is_current():
    generated = run_path(str(DOCS / "scripts" / "settings.py"))["page"]()
    assert (DOCS / "settings.md").read_text(encoding="utf-8") == generated, "run docs/scripts/settings.py"
