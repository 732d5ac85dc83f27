"""Write docs/settings.md from the declarations. Run it after changing a setting."""

from collections import defaultdict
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

| of | at the start | during a run |
| --- | --- | --- |
| the loop | `bbci run MODEL --set bias=0.2` | `bbci set bias=0.2` |
| an application | `bbci feedback cursor --set speed=1.2` | `bbci set feedback.speed=1.2` |
| a calibration | `bbci calibrate --set trials=40` | `bbci set feedback.paused=true` |

The console and session files take the same names. A setting with a † cannot change during a run.
"""


def page() -> str:
    parts = [
        INTRODUCTION,
        "## The loop\n",
        _table(declared(Tuning).values()),
        "## Every application and calibration\n",
        _table(declared(CommonSettings).values()),
    ]
    first_with: dict[Setting, str] = {}
    for title, package in (("Applications", GAMES), ("Calibrations", PARADIGMS)):
        names = sorted(built_in(package), key=lambda name: name != "cursor")
        parts += [f"## {title}\n", *(_section(name, first_with) for name in names)]
    return "\n".join(parts)


def _section(name: str, first_with: dict[Setting, str]) -> str:
    """A setting that several have is described where it first comes."""
    game, shared = named_game(name), defaultdict(list)
    for setting in declared(game.settings).values():
        shared[first_with.setdefault(setting, name)].append(setting)
    own = shared.pop(name, [])
    also = (
        f"As for [{other}](#{other}): {', '.join(f'`{setting.name}`' for setting in settings)}.\n"
        for other, settings in shared.items()
    )
    return "\n".join([f"### {name}\n", f"{game.summary}.\n", *([_table(own)] if own else []), *also])


def _table(settings: Iterable[Setting]) -> str:
    rows = [("name", "default", "values", "meaning"), ("---",) * 4]
    rows += [
        (f"`{setting.name}`{'' if setting.live else '†'}", _default(setting), _values(setting), setting.doc)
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
