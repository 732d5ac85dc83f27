"""How a session asks its one screen for run after run: through files in a private folder."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from bbci_online.settings import Value


@dataclass(frozen=True, slots=True)
class RunRequest:
    """What `bbci feedback` would take on its command line."""

    number: int  # rises from run to run
    game: str
    settings: dict[str, Value]
    seed: int | None = None
    sham: str = ""
    players: int = 1


class RunQueue:
    """A request stays until it is answered or withdrawn, so a screen that has crashed takes it up again."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def ask(self, request: RunRequest) -> None:
        """Asking again under the same number changes what a restarted screen will find."""
        self._write(f"{request.number}.request", asdict(request))

    def withdraw(self, number: int) -> None:
        """The run ends if it has begun, and otherwise never begins."""
        (self._folder / f"{number}.withdrawn").touch()

    def is_withdrawn(self, number: int) -> bool:
        return (self._folder / f"{number}.withdrawn").exists()

    def waiting(self) -> RunRequest | None:
        """The newest request, unless it has been answered."""
        number = max((int(path.stem) for path in self._folder.glob("*.request")), default=0)
        fields = self._read(f"{number}.request") if self.answer_to(number) is None else None
        return RunRequest(**fields) if fields else None

    def answer(self, number: int, outcome: dict[str, Any]) -> None:
        """`outcome` is what `bbci feedback --json` prints, or else holds only an `error`."""
        self._write(f"{number}.answer", outcome)

    def answer_to(self, number: int) -> dict[str, Any] | None:
        return self._read(f"{number}.answer")

    def _read(self, name: str) -> dict[str, Any] | None:
        with suppress(OSError):
            return dict(json.loads((self._folder / name).read_text(encoding="utf-8")))
        return None

    def _write(self, name: str, content: dict[str, Any]) -> None:
        scratch = self._folder / f"{name}.part"
        scratch.write_text(json.dumps(content), encoding="utf-8")
        with suppress(PermissionError):  # on Windows, while a restarted screen reads the one before
            scratch.replace(self._folder / name)
