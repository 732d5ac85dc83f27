"""The P300 speller on real EEG. It prints Markdown tables.

    python benchmarks/p300.py [runs splicing confidence] [--sentences FILE]

The data are in BBCI_DATA: s6 and s8 of p300-speller/ (BNCI 2015-003), and formats/bci2000_speller.dat.
No model is tried on flashes that it has learned from.

Each half of a recording is scored by a model of the other half. With prediction, a speller that is still
unsure types nothing and flashes again, which a recording cannot show: such a letter counts as wrong.
"""

import argparse
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from string import ascii_uppercase

import numpy as np
from closed_loop import PHYSIONET
from scipy.io import loadmat
from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

from bbci_calibration.training import train
from bbci_feedback.games.p300.evidence import FlashEvidence
from bbci_feedback.games.p300.matrix import SymbolMatrix
from bbci_feedback.games.p300.rules import IDLE_CHANCE, LEAST_SYMBOL_CHANCE, P300Settings
from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.prediction import Predictor
from bbci_feedback.spelling.word_model import WordModel
from bbci_online.decoding.model import Model
from bbci_online.decoding.offline import decode
from bbci_online.decoding.results import Decision
from bbci_online.eeg.markers import HIT, MISS, Marker
from bbci_online.eeg.recording import Recording
from bbci_online.io.reading import read_recording
from bbci_simulators.users.user import recorded_user
from bbci_simulators.virtual import ClosedLoop, calibrate

DATA = PHYSIONET.parent
PEOPLE = ("s6", "s8", "BCI2000")
CHANNELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
MATRIX = SymbolMatrix(ascii_uppercase + "123456789 ", 6)
FLASHES = 180  # for each letter, in all these runs
WINDOW_S = 0.8  # from a flash to its answer
FIXED = (1, 2, 3, 5, 10, 15)  # repetitions

Rows = Iterator[Sequence[str]]


@cache
def folds(person: str) -> list[tuple[Model, Recording]]:
    """Each half of a person's letters in turn is left out, and the model learns from the other half."""
    if person == "BCI2000":
        whole = read_recording(DATA / "formats" / "bci2000_speller.dat")
        cut = [at for at, label in whole.markers if label == "trial"][2]
        halves = [whole.crop(0, cut), whole.crop(cut, len(whole.signal))]
    else:
        runs = loadmat(DATA / "p300-speller" / f"{person}.mat", simplify_cells=True)[person]
        halves = [_recording(runs[name]) for name in ("train", "test")]
    return [(train([other], paradigm="erp").model, left) for left, other in (halves, halves[::-1])]


def _recording(rows: np.ndarray) -> Recording:
    """Without the first seconds, in which the amplifier settles."""
    onsets = np.flatnonzero(np.diff(rows[9], prepend=0) > 0)
    groups = [*(f"column{number}" for number in range(1, 7)), *(f"row{number}" for number in range(1, 7))]
    markers = tuple(
        Marker(int(at), f"flash/{'target' if rows[10, at] else 'nontarget'}/{groups[int(rows[9, at]) - 1]}")
        for at in onsets
    )
    return Recording(rows[1:9].T, CHANNELS, 256.0, markers).crop(onsets[0] - 256, rows.shape[1])


def _answers(model: Model, run: Recording) -> list[Decision]:
    return [answer for answer in decode(model, run) if isinstance(answer, Decision)]


def _lit(answer: Decision) -> list[int]:
    return MATRIX.groups[answer.marker.rpartition("/")[2]]


def _spelled(answers: list[Decision], settings: P300Settings) -> Iterator[tuple[str, int]]:
    """For each letter of a run, whether it came out right, wrong or undecided, and after how many flashes.

    As in the speller, flashes go on while their answers are under way, and those can undo a stop.
    """
    alphabet = Alphabet.of("english", MATRIX.symbols)
    predictor, text = Predictor(WordModel(alphabet), alphabet, 0, 1), ""
    evidence, round_flashes = FlashEvidence(len(MATRIX.symbols)), len(MATRIX.groups)
    for letter in (answers[at : at + FLASHES] for at in range(0, len(answers), FLASHES)):
        (wanted,) = set.intersection(*(set(_lit(answer)) for answer in letter if "/target/" in answer.marker))
        chances = predictor.offer(text).symbols
        prior = (1 - IDLE_CHANCE) * np.array([chances[key] for key in MATRIX.symbols])
        rule = (
            settings.min_repetitions * round_flashes,
            settings.confidence,
            prior if settings.prediction else None,
        )
        under_way: list[Decision] = []
        flashes = 0
        for answer in [*letter[: settings.repetitions * round_flashes], None]:
            while under_way and (
                answer is None or under_way[0].time + WINDOW_S <= answer.time or evidence.is_sure(*rule)
            ):
                heard = under_way.pop(0)
                if heard.valid:
                    evidence.add(_lit(heard), heard.control)
            if answer is None or evidence.is_sure(*rule):
                break
            under_way.append(answer)
            flashes += 1
        probabilities = evidence.probabilities(rule[2])
        chosen = int(probabilities.argmax())
        is_undecided = settings.prediction and probabilities[chosen] < LEAST_SYMBOL_CHANCE
        yield "undecided" if is_undecided else "right" if chosen == wanted else "wrong", flashes
        evidence.clear(len(MATRIX.symbols), chosen if settings.prediction and not is_undecided else None)
        text += MATRIX.symbols[wanted]


def runs(sentences: Sequence[str]) -> Rows:
    """The recorded flashes in their own order: letters right, and flashes a letter."""
    rules = {f"{n} repetitions": P300Settings(repetitions=n, confidence=1, prediction=False) for n in FIXED}
    rules |= {"stopping": P300Settings(prediction=False), "stopping, with the prior": P300Settings()}
    answers = {person: [_answers(*fold) for fold in folds(person)] for person in PEOPLE}
    yield "rule", *PEOPLE
    for name, settings in rules.items():
        cells = []
        for person in PEOPLE:
            ends, flashes = zip(
                *(each for run in answers[person] for each in _spelled(run, settings)), strict=True
            )
            undecided = f" ({ends.count('undecided')} undecided)" * ("undecided" in ends)
            cells.append(f"{ends.count('right')} of {len(ends)}{undecided}, {fmean(flashes):.0f}")
        yield name, *cells


def splicing(sentences: Sequence[str]) -> Rows:
    """AUC for single flashes, in the run that was left out and in the recorded user made of it."""

    def auc(model: Model, run: Recording) -> float:
        answers = _answers(model, run)
        return float(roc_auc_score(["/target/" in each.marker for each in answers], [a.raw for a in answers]))

    yield "person", "real", "spliced"
    for person in PEOPLE:
        real = fmean(auc(model, left) for model, left in folds(person))
        spliced = fmean(
            auc(model, calibrate("oddball", recorded_user(left))) for model, left in folds(person)
        )
        yield person, f"{real:.3f}", f"{spliced:.3f}"


def _choices(person: str, run: int, settings: dict[str, object]) -> Iterator[tuple[float, bool]]:
    """The probability that the speller gave each key that it took, and whether that was right."""
    model, left = folds(person)[run % 2]
    with ClosedLoop("p300", recorded_user(left, seed=run), model, settings=settings, seed=run) as loop:
        while not loop.driver.finished:
            before = len(loop.markers)
            loop.tick()
            for _, label in loop.markers[before:]:
                if label in (HIT, MISS):
                    yield loop.driver.rules.certainty, label == HIT


def confidence(sentences: Sequence[str]) -> Rows:
    """Recorded users copy the sentences. From the first repetition on, the speller stops at `confidence`."""
    yield "prediction", "confidence", "choices", "mean probability %", "right %"
    for prediction in (False, True):
        for level in (0.6, 0.8, 0.98):
            settings = {"prediction": prediction, "confidence": level, "min_repetitions": 1}
            choices = [
                choice
                for run, text in enumerate(sentences)
                for choice in _choices(PEOPLE[run // 2 % len(PEOPLE)], run, settings | {"text": text})
            ]
            claimed, right = (f"{100 * fmean(column):.1f}" for column in zip(*choices, strict=True))
            yield "on" if prediction else "off", f"{level:g}", str(len(choices)), claimed, right


TABLES = {table.__name__: table for table in (runs, splicing, confidence)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}; by default all")
    parser.add_argument("--sentences", type=Path, default=Path(__file__).with_name("sentences.txt"))
    options = parser.parse_args()
    if set(options.tables) - set(TABLES):
        parser.error(f"the tables are {', '.join(TABLES)}")
    sentences = [line for line in options.sentences.read_text(encoding="utf-8").splitlines() if line.strip()]
    for name in options.tables or TABLES:
        print(f"\n{TABLES[name].__doc__}\n")
        for number, row in enumerate(TABLES[name](sentences)):
            print(f"| {' | '.join(row)} |" + (f"\n|{' --- |' * len(row)}" if number == 0 else ""), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
