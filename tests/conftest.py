"""Settings for every test. Shared tools are in `support/`."""

import gc
import os

# Before NumPy and pygame are imported: tests run side by side, and without a screen.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ.update(
    SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy", PYGAME_HIDE_SUPPORT_PROMPT="1", MPLBACKEND="Agg"
)
# The C library of Linux then keeps freed memory, which a virtual machine is slow to hand out again.
os.environ.update(MALLOC_MMAP_THRESHOLD_=str(2**28), MALLOC_TRIM_THRESHOLD_=str(2**28))
os.environ["PYTHONIOENCODING"] = "utf-8"  # of the commands that tests start; Windows would take a code page
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of hundreds of processes compiles the product anew

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

from support.processes import Commands  # noqa: E402

settings.register_profile("quick", derandomize=True, max_examples=25, deadline=None, database=None)
settings.register_profile("fuzz", max_examples=5000, deadline=None, database=None)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

gc.set_threshold(50_000)  # a worker holds every library and test, and would walk through them too often


@pytest.fixture
def bbci(tmp_path):
    """Runs `bbci` in a scratch folder, and ends whatever is left running."""
    with Commands(tmp_path) as commands:
        yield commands
