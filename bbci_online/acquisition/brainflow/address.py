"""Reading `brainflow://BOARD?OPTION=VALUE&OPTION=VALUE`."""

import math
from typing import NamedTuple
from urllib.parse import unquote

from bbci_online.acquisition import brainflow
from bbci_online.acquisition.brainflow.boards import RELAYS, Board, find_board, find_relay
from bbci_online.eeg.channels import MAX_RATE_HZ
from bbci_online.errors import BbciError, unknown

_OWN_OPTIONS = ("config", "rate", "unit", "aux")
_UNITS = ("uV", "mV", "V")
_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_PROTOCOLS = {"udp": "1", "tcp": "2"}


class BoardAddress(NamedTuple):
    """A board to open, and how."""

    id: int  # BrainFlow's number
    layout: Board  # the board itself, or the `master_board` of a relay
    params: dict[str, str | int]  # fields of BrainFlowInputParams
    commands: list[str]  # for `config_board`, in order
    rate_hz: float | None
    unit: str
    with_auxiliary: bool

    @property
    def is_playback(self) -> bool:
        return self.id == RELAYS["playback"]


def parse_address(url: str) -> BoardAddress:
    """A value is taken as it stands, but for `%26` and its like, so that a path needs no care."""
    word, _, query = url.removeprefix("brainflow://").partition("?")
    word = word.rstrip("/")
    relay = find_relay(word)
    board = None if relay else find_board(word)
    defaults = vars(brainflow.library().BrainFlowInputParams())
    options, commands = _options(query, [*defaults, *_OWN_OPTIONS])
    master = options.pop("master_board", "")
    if relay and not master:
        raise BbciError(f"brainflow://{word} needs the board whose data it sends. Add master_board=NAME.")
    layout = board or find_board(master)
    params = {name: _typed(name, options[name], defaults[name]) for name in options.keys() & defaults.keys()}
    if relay:
        params["master_board"] = layout.id
    elif master:
        raise BbciError(f"Only playback and streaming take a master_board. Leave it out for {layout.name}.")
    unit, aux = options.get("unit", layout.unit), options.get("aux", "false").lower()
    if unit not in (*_UNITS, layout.unit):
        raise unknown("unit", unit, _UNITS)
    if aux not in _SWITCH:
        raise BbciError(f"aux takes true or false, not {aux!r}.")
    rate_hz = _rate_hz(options["rate"]) if "rate" in options else None
    return BoardAddress(relay or layout.id, layout, params, commands, rate_hz, unit, _SWITCH[aux])


def _options(query: str, known: list[str]) -> tuple[dict[str, str], list[str]]:
    options, commands = {}, []
    for part in filter(None, query.split("&")):
        name, _, value = part.partition("=")
        if name not in known:
            raise unknown("BrainFlow option", name, known)
        if not value or name in options:
            raise BbciError(f"The BrainFlow option {name} takes one value. Write {name}=VALUE once.")
        if name == "config":
            commands.append(unquote(value))
        else:
            options[name] = unquote(value)
    return options, commands


def _typed(name: str, text: str, default: object) -> str | int:
    if isinstance(default, str):
        return text
    digits = _PROTOCOLS.get(text.lower(), text) if name == "ip_protocol" else text
    if not (digits.isdecimal() and len(digits) <= 5):
        raise BbciError(f"The BrainFlow option {name} takes a whole number up to 99999, not {text!r}.")
    return int(digits)


def _rate_hz(text: str) -> float:
    try:
        rate_hz = float(text)
    except ValueError:
        rate_hz = math.nan
    if not 1 <= rate_hz <= MAX_RATE_HZ:
        raise BbciError(f"rate takes a number of Hz from 1 to {MAX_RATE_HZ}, not {text!r}.")
    return rate_hz
