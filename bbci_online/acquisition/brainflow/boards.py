"""BrainFlow's table of boards, and what each row of a board's data holds."""

import re
from functools import cache
from typing import Any, NamedTuple

from bbci_online.acquisition import brainflow
from bbci_online.errors import BbciError, unknown

RELAYS = {"playback": -3, "streaming": -2}  # they send in the layout of another board, their `master_board`
_LOOSE_ELECTRODES = ("cyton", "ntl", "pieeg")  # named by their usual wiring only
_BODY = {"eog": "eog", "emg": "emg", "ecg": "other"}
_AUXILIARY = ("analog", "other", "accel", "gyro", "rotation", "magnetometer", "ppg", "eda", "temperature")


class BoardRow(NamedTuple):
    """A row of a board's data that becomes a channel."""

    number: int
    name: str
    kind: str


class Board(NamedTuple):
    """A board that has EEG channels."""

    name: str  # as in brainflow://NAME
    id: int
    description: dict[str, Any]  # BrainFlow's own

    @property
    def rate_hz(self) -> float:
        return float(self.description["sampling_rate"])

    @property
    def labels(self) -> list[str]:
        """Of the EEG channels; none if BrainFlow has none."""
        return [label for label in self.description.get("eeg_names", "").split(",") if label]

    @property
    def has_default_labels(self) -> bool:
        return bool(self.labels) and self.name.startswith(_LOOSE_ELECTRODES)

    @property
    def unit(self) -> str:
        """BrainFlow passes on the values of ANT Neuro's library as they are."""
        return "V" if self._is_ant_neuro else "microvolts"

    def rows(self, *, with_auxiliary: bool = False) -> list[BoardRow]:
        """EEG first. BrainFlow lists a row under every use that it may have, so the first one counts."""
        eeg = self.description["eeg_channels"]
        labels = self.labels + [f"Ch{number + 1}" for number in range(len(self.labels), len(eeg))]
        rows = {row: BoardRow(row, label, "eeg") for row, label in zip(eeg, labels, strict=False)}
        if self._is_ant_neuro:
            (row,) = self.description["other_channels"]
            rows[row] = BoardRow(row, "Trigger", "trigger")
        for group in (*_BODY, *(_AUXILIARY if with_auxiliary else ())):
            new = [row for row in self.description.get(f"{group}_channels", ()) if row not in rows]
            stem, kind = group.upper() if len(group) == 3 else group.title(), _BODY.get(group, "other")
            rows |= {row: BoardRow(row, f"{stem}{number}", kind) for number, row in enumerate(new, 1)}
        return list(rows.values())

    @property
    def _is_ant_neuro(self) -> bool:
        return self.name.startswith("ant_neuro_ee")


@cache
def eeg_boards() -> dict[str, Board]:
    """By name, all that the installed BrainFlow has. No board is opened."""
    library, boards = brainflow.library(), {}
    for member in library.BoardIds:
        if member is not library.BoardIds.NO_BOARD:
            name = member.name.lower().replace("_board", "")
            description = library.BoardShim.get_board_descr(member.value)
            if description.get("eeg_channels"):
                boards[name] = Board(name, member.value, description)
    return dict(sorted(boards.items()))


def find_board(word: str) -> Board:
    """By its name in any spelling, or by BrainFlow's number."""
    for board in eeg_boards().values():
        if plain_name(word) == plain_name(board.name) or word == str(board.id):
            return board
    mistake = str(unknown("EEG board", word, [*eeg_boards(), *RELAYS])).partition(" Choose from")[0]
    raise BbciError(f"{mistake} 'bbci streams --boards' lists them.")


def find_relay(word: str) -> int | None:
    """BrainFlow's number, if the word names a board that sends in another's layout."""
    name = plain_name(word).removesuffix("file")
    return next((number for relay, number in RELAYS.items() if relay == name or word == str(number)), None)


def plain_name(word: str) -> str:
    """`MUSE_2_BOARD`, `muse-2` and `muse2` are the same."""
    return re.sub(r"board|[ _-]", "", word.lower())
