"""False detections of a movement, counted alike in training and in the game.

Only rest counts: the time that is neither just before a key press nor just after one. A trace of rest
has a clock of its own, which stands still in between.
"""

from bisect import bisect_left

import numpy as np

from bbci_online.eeg.arrays import Floats

BEFORE_S, AFTER_S = 0.75, 0.5  # around a key press; a detection there is no false one
ALARM_S = 1.0  # one alarm lasts this long, so a detector that is always on gives 60 a minute
MIN_REST_S = 10.0  # less says nothing about the rate


def count_alarms(rest_s: Floats, values: Floats, threshold: float) -> int:
    """How often `values`, taken at the rising times `rest_s`, set off an alarm."""
    above = rest_s[values > threshold]
    count = index = 0
    while index < len(above):
        count += 1
        index = int(above.searchsorted(above[index] + ALARM_S))
    return count


def threshold_for(per_minute: float, rest_s: Floats, values: Floats) -> float:
    """The lowest threshold at which this trace gives no more false alarms than wanted."""
    allowed = per_minute * (rest_s[-1] - rest_s[0]) / 60
    levels = np.unique(values)
    return float(
        levels[bisect_left(levels, True, key=lambda at: count_alarms(rest_s, values, at) <= allowed)]
    )
