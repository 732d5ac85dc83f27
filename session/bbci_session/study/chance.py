"""What guessing achieves in a game."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from bbci_feedback.bitrate import Score
from bbci_feedback.driver import DEFAULT_CLASSES, Driver, declarations
from bbci_feedback.game import named_game
from bbci_online.errors import BbciError
from bbci_online.recording.journal import RecordedRun

CONFIDENCE = 0.95
_UNHEEDED = ("corpus", "save", "text")  # they name files, or need them, and change no number of choices


def chance_level(run: RecordedRun) -> float | None:
    """The share of hits that guessing gives; the highest, if the settings changed. None if it is not known.

    A game may give it as `chance` in its result. Otherwise its rules' `score` has the number of choices.
    """
    classes = tuple(run.model.classes) if run.model else DEFAULT_CLASSES
    entries = run.of_kind("feedback")
    if entries and "chance" in entries[-1]["result"]:
        told = entries[-1]["result"]["chance"]
        return float(told) if isinstance(told, int | float) and 0 < told < 1 else None
    setups = {(entry["game"], json.dumps(entry["settings"], sort_keys=True)) for entry in entries}
    levels = [_by_the_rules(game, settings, classes) for game, settings in setups]
    return max(filter(None, levels)) if levels and all(levels) else None


def chance_bound(trials: int, level: float | None) -> float | None:
    """The accuracy that guessing exceeds in at most 1 run of 20 (Müller-Putz et al. 2008)."""
    from scipy.stats import binom

    return float(binom.ppf(CONFIDENCE, trials, level)) / trials if trials and level else None


@lru_cache(maxsize=256)
def _by_the_rules(name: str, settings: str, classes: tuple[str, ...]) -> float | None:
    try:
        game = named_game(name)
        values: Mapping[str, Any] = json.loads(settings)
        kept = {key: values[key] for key in declarations(game) if key in values and key not in _UNHEEDED}
        score = getattr(Driver(game, kept, classes).rules, "score", None)
    except BbciError:
        return None
    return 1 / score.choices if isinstance(score, Score) and score.choices > 1 else None
