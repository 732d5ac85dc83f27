"""`bbci init`."""

from pathlib import Path

from bbci_online.errors import BbciError, unknown
from bbci_online.network.keys import VARIABLE, write_key
from bbci_online.storage import replacing

_PACKAGE = Path(__file__).parents[1]


def init(
    feedback: str = "cursor", /, *, amplifier: bool = False, key: bool = False, out: Path | None = None
) -> None:
    """Write a session file to start from, or a key.

    Parameters
    ----------
    feedback
        The application that the session leads to, such as cursor, speller or p300.
        For several days, study or no-calibration. A name with a dot is taken for the new file.
    amplifier
        For a real amplifier and participant. Without it, both are simulated.
    key
        Write a new key instead, for a rig on several machines.
    out
        The new file; by default session.yaml, or bbci.key.
    """
    if Path(feedback).suffix and not out:  # no application has a dot in its name
        feedback, out = "cursor", Path(feedback)
    path = out or Path("bbci.key" if key else "session.yaml")
    if path.exists():
        raise BbciError(f"{path} exists, and is left as it is. Name a new file with --out.")
    if key:
        write_key(path)
        print(f"Wrote {path}. Copy it to each machine of the rig, and name it with --key or in {VARIABLE}.")
        return
    examples = _examples("amplifier" if amplifier else "simulator")
    if feedback not in examples:
        raise unknown("feedback", feedback, examples)
    with replacing(path) as scratch:
        scratch.write_bytes(examples[feedback].read_bytes())
    print(f"Wrote {path}. Look it over, then run: bbci session {path}")


def _examples(source: str) -> dict[str, Path]:
    """A wheel carries them inside the package; in a checkout they lie beside it."""
    installed = _PACKAGE / "configs"
    folder = installed if installed.is_dir() else _PACKAGE.parents[1] / "configs"
    return {path.stem: path for path in sorted((folder / source).glob("*.yaml"))}
