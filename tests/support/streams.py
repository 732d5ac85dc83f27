"""Stamps as untidy amplifiers give them, and a stream's way through a run in virtual time."""

import numpy as np

from bbci_online.runtime.run import Run


def arrival_stamps(true, random, burst=1, jitter_s=0.0, shared=False):
    """Each burst is stamped when it arrives: all its samples alike, or counted back from the last."""
    last = np.minimum(np.arange(len(true)) // burst * burst + burst - 1, len(true) - 1)
    delays = random.exponential(jitter_s, len(true)) if jitter_s else np.zeros(len(true))
    arrived = np.maximum.accumulate(true[last] + delays[last])
    return arrived if shared else arrived - (true[last] - true)


def through_a_run(source, samples, stamps, markers, path=None, model=None, chunk=10):
    """Markers are (time, label, source), and arrive with the first chunk whose stamp is later."""
    waiting = sorted(markers)
    with Run(model, path) as run:
        run.connect(source)
        for first in range(0, len(stamps), chunk):
            part = slice(first, first + chunk)
            while waiting and waiting[0][0] <= stamps[part][-1]:
                time_s, label, name = waiting.pop(0)
                run.mark(label, time_s, name)
            run.push(samples[part], stamps[part])
    return run
