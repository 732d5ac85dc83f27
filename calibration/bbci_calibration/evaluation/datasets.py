"""One participant's trials, as each paradigm's own training cuts them and decodes them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from bbci_calibration.evaluation.contenders import Variant
from bbci_calibration.events.decoders import ErpDecoder, EventDecoder, SelfPacedDecoder
from bbci_calibration.events.evoked import CHOICE_CLASSES, FLASH_CLASSES, WINDOW_MS
from bbci_calibration.events.fitting import among, check_two
from bbci_calibration.events.selfpaced import LEAD_MS, pressed
from bbci_calibration.events.weights import LRP_WINDOW_MS
from bbci_calibration.events.windows import Signals
from bbci_calibration.methods.classifiers import as_learner
from bbci_calibration.methods.names import check_method
from bbci_calibration.training.classes import Classes, find_classes
from bbci_calibration.training.task import prepare
from bbci_calibration.training.trials import check_enough
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.recording import Recording


class Dataset(NamedTuple):
    classes: Classes
    labels: Integers
    runs: Integers  # the recording of each trial
    # Learn from some trials, and give the raw outputs for others: (trials, windows, outputs).
    scores: Callable[[Variant, Integers, Integers], Floats]


def imagery_trials(
    recordings: Sequence[Recording], classes: Classes | None, window_ms: float | None
) -> Dataset:
    """Every live step whose window lies inside the task is scored."""
    task = prepare(recordings, classes, window_ms=window_ms)

    def scores(variant: Variant, learned: Integers, tested: Integers) -> Floats:
        decoder = task.decoder(variant.method, classifier=variant.classifier).learn(task.epochs[learned])
        return decoder.scores(task.epochs[tested], task.epochs.ends(hop_s=0))

    return Dataset(task.classes, task.epochs.labels, task.runs, scores)


def evoked_trials(
    usual: Classes, recordings: Sequence[Recording], classes: Classes | None, window_ms: float | None
) -> Dataset:
    signals = Signals(recordings)
    decoder = ErpDecoder(signals.rate_hz, "auto", window_ms or WINDOW_MS).prepare()
    window = signals.samples(window_ms or WINDOW_MS)
    return _event_trials(signals, find_classes(recordings, classes, usual), decoder, 0, window)


def selfpaced_trials(
    recordings: Sequence[Recording], classes: Classes | None, window_ms: float | None
) -> Dataset:
    signals = Signals(recordings)
    decoder = SelfPacedDecoder(signals.rate_hz, "auto", window_ms or LRP_WINDOW_MS).prepare()
    window, lead = signals.samples(window_ms or LRP_WINDOW_MS), signals.samples(LEAD_MS)
    return _event_trials(
        signals, find_classes(recordings, classes, pressed(signals)), decoder, -lead - window, -lead
    )


def _event_trials(
    signals: Signals, classes: Classes, decoder: EventDecoder, start: int, stop: int
) -> Dataset:
    """`decoder` has every family of features, so that its summaries serve all methods."""
    check_two(classes, "--classes nontarget=1,target=2")
    events = signals.events(classes, start, stop)
    check_enough(events.labels, classes, events.left_out)
    (summaries,) = signals.summaries(decoder.families_, [events.at.shifted(stop)])

    def scores(variant: Variant, learned: Integers, tested: Integers) -> Floats:
        known, new, labels = among(summaries, learned), among(summaries, tested), events.labels[learned]
        fold = replace(decoder, method=variant.method).prepare().learn(known, labels)
        if variant.classifier is None:
            return fold.scores(new)[:, None, None]
        foreign = as_learner(variant.classifier).learn(fold.vectors(known)[:, None], labels)
        return foreign.score(fold.vectors(new))[:, None, None]

    return Dataset(classes, events.labels, events.at.runs, scores)


class Paradigm(NamedTuple):
    trials: Callable[[Sequence[Recording], Classes | None, float | None], Dataset]
    check_method: Callable[[str], object]
    methods: str  # that are compared by default


PARADIGMS = {
    "imagery": Paradigm(imagery_trials, check_method, "csp,auto"),
    "selfpaced": Paradigm(
        selfpaced_trials, lambda name: SelfPacedDecoder(method=name).method_name, "slow,csp,prob"
    ),
    "erp": Paradigm(
        partial(evoked_trials, FLASH_CLASSES),
        lambda name: ErpDecoder(method=name).method_name,
        "means,xdawn,average",
    ),
    "error": Paradigm(
        partial(evoked_trials, CHOICE_CLASSES),
        lambda name: ErpDecoder(method=name).method_name,
        "means,xdawn,average",
    ),
}
