"""Write docs/settings.md from the declarations. Run it after changing a setting."""

from collections.abc import Iterable
from pathlib import Path

from bbci_feedback.driver import CommonSettings
from bbci_feedback.game import GAMES, PARADIGMS, built_in, named_game
from bbci_online.decoding.shaping import Tuning
from bbci_online.settings import Setting, declared

PAGE = Path(__file__).parents[1] / "settings.md"

INTRODUCTION = """\
# Settings

<!-- Made by docs/scripts/settings.py from the declarations. Change those, and run it again. -->

| | at the start | during a run |
| --- | --- | --- |
| the decoder | `bbci run MODEL --set bias=0.2` | `bbci set bias=0.2` |
| an application | `bbci feedback cursor --set speed=1.2` | `bbci set feedback.speed=1.2` |
| a calibration | `bbci calibrate --out FILE --set trials=40` | `bbci set feedback.paused=true` |

The console and session files take the same names, and `bbci get` shows the values in force. Only a setting
marked as live can change during a run. Each change goes into the recording.
"""
DECODER = """\
## The decoder

Each output of a model has its own set. A plain name means the first output, `side.bias` the output `side`,
and `*.bias` all of them.
"""


def page() -> str:
    games, paradigms = built_in(GAMES), built_in(PARADIGMS)
    return "\n".join(
        [
            INTRODUCTION,
            f"Applications: {_links(games)}. Calibrations: {_links(paradigms)}.\n",
            DECODER,
            _table(declared(Tuning).values()),
            "## Every application and calibration\n",
            _table(declared(CommonSettings).values()),
            "## Applications\n",
            *map(_section, games),
            "## Calibrations\n",
            *map(_section, paradigms),
        ]
    )


def _links(names: list[str]) -> str:
    return ", ".join(f"[{name}](#{name})" for name in names)


def _section(name: str) -> str:
    game = named_game(name)
    return f"### {name}\n\n{game.summary}.\n\n{_table(declared(game.settings).values())}"


def _table(settings: Iterable[Setting]) -> str:
    rows = [("name", "default", "values", "live", "meaning"), ("---",) * 5]
    rows += [
        (f"`{setting.name}`", _default(setting), _values(setting), "yes" if setting.live else "", setting.doc)
        for setting in settings
    ]
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |\n" for row in rows)


def _default(setting: Setting) -> str:
    if isinstance(setting.default, bool):
        return str(setting.default).lower()
    if isinstance(setting.default, str):
        return f"`{setting.default}`" if setting.default else "empty"
    return _number(setting.default)


def _values(setting: Setting) -> str:
    if isinstance(setting.default, bool):
        return "true, false"
    if isinstance(setting.default, str):
        return ", ".join(f"`{choice}`" for choice in setting.choices) or "text"
    span = f"{_number(setting.low)} to {_number(setting.high)} {setting.unit}".rstrip()
    return f"{span}, whole" if isinstance(setting.default, int) else span


def _number(value: float) -> str:
    return f"{value:,.10g}".replace("-", "−")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
