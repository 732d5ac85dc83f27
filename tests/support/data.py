"""Real recordings, which lie outside the repository."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("BBCI_DATA", ROOT.parent / "shared" / "data"))


def real(name):
    """The path of a real recording or folder; skips the test where it is absent."""
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not in BBCI_DATA")
    return DATA / name
