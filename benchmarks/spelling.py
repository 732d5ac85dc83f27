"""The three spellers with and without prediction, in virtual time. It prints Markdown tables.

    python benchmarks/spelling.py [speed letters model] [--games ...] [--users ...] [--sentences FILE]

The sentences beside this file are model-written. None of them was used to build or tune the spellers.
Recorded users need BBCI_DATA: S001 and S002 of physionet/, and the three people of p300.py.

A user needs 0.3 s more whenever the layout changes, and 0.2 s for each word on offer.
"""

import argparse
import time
from collections.abc import Iterator, Sequence
from math import log2
from pathlib import Path
from random import Random
from string import ascii_uppercase

import p300
from closed_loop import CLASSES, PHYSIONET, model_for, recorded_folds
from threadpoolctl import threadpool_limits

from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.languages import LANGUAGES
from bbci_feedback.spelling.prediction import Predictor
from bbci_feedback.spelling.word_model import WordModel
from bbci_online.decoding.model import Model
from bbci_simulators import demos
from bbci_simulators.behavior import search
from bbci_simulators.users.user import User, recorded_user, simulated_user

GAMES = ("speller", "hexospell", "p300")
SIMULATED = ("strong", "average")
RECORDED = {"speller": ("S001", "S002"), "hexospell": ("S001", "S002"), "p300": p300.PEOPLE}
PEOPLE = 3  # simulated users of each profile, who take the sentences in turn

Rows = Iterator[Sequence[str]]


def participant(game: str, name: str, run: int) -> tuple[User, Model]:
    """A recorded user is never spliced from a run that the model has learned from."""
    if name in SIMULATED:
        return simulated_user(name, run % PEOPLE, session=1 + run), model_for(game, name, run % PEOPLE)
    folds, classes = (p300.folds(name), None) if game == "p300" else (recorded_folds(name), CLASSES)
    model, left_out = folds[run % len(folds)]
    return recorded_user(left_out, classes, run), model


def copying(game: str, name: str, texts: Sequence[str], *, prediction: bool) -> tuple[float, int]:
    """Right letters a minute over all runs, those given up included, and how many texts came out whole."""
    letters = seconds = whole = 0
    for run, text in enumerate(texts):
        settings = {"text": text, "prediction": prediction}
        result = demos.played(game, *participant(game, name, run), run, settings=settings).result
        letters += result["letters_per_minute"] * result["seconds"] / 60
        seconds += result["seconds"]
        whole += result["typed"] == result["wanted"]
    return 60 * letters / seconds, whole


def compared(options: argparse.Namespace, texts: Sequence[str], users: Sequence[str]) -> Rows:
    yield "speller", "user", "letters/min without", "with prediction", "ratio", f"whole of {len(texts)}"
    for game in options.games:
        for name in (name for name in users if name in SIMULATED or name in RECORDED[game]):
            (old, old_whole), (new, whole) = (
                copying(game, name, texts, prediction=on) for on in (False, True)
            )
            ratio = f"{new / old:.2f}" if old else ""
            yield game, name, f"{old:.1f}", f"{new:.1f}", ratio, f"{old_whole}, {whole}"


def speed(options: argparse.Namespace, sentences: Sequence[str]) -> Rows:
    """Copying everyday sentences, one in each run, so that nothing is learned from the others."""
    return compared(options, sentences, options.users)


def letters(options: argparse.Namespace, sentences: Sequence[str]) -> Rows:
    """Copying random letters: in one row of 12, and in three groups of 4."""
    random = Random(0)
    groups = [["".join(random.choices(ascii_uppercase, k=4)) for _ in range(3)] for _ in range(6)]
    return compared(options, [(" " * (run % 2)).join(group) for run, group in enumerate(groups)], ["strong"])


def model(options: argparse.Namespace, sentences: Sequence[str]) -> Rows:
    """What the language model costs, and how well it foresees the sentences, which are English."""
    yield "language", "CPU s to load", "slowest offer, CPU ms", "bits a letter", "by letter frequencies"
    for language in LANGUAGES:
        began_s = time.process_time()
        alphabet = Alphabet.of(language)
        words = WordModel(alphabet)
        load_s, slowest_s = time.process_time() - began_s, 0.0
        offering, spelling = Predictor(words, alphabet, 6, 0), Predictor(words, alphabet, 0, 0)
        text = "".join(Random(0).choices(*zip(*alphabet.probabilities.items(), strict=True), k=2500))
        for length in range(2400, 2500):
            began_s = time.process_time()
            offering.offer(text[:length])
            slowest_s = max(slowest_s, time.process_time() - began_s)
        bits = ["", ""]
        if language == "english":
            texts = [alphabet.spelled(sentence) for sentence in sentences]
            chances = [
                spelling.offer(text[:at]).symbols[text[at]] for text in texts for at in range(len(text))
            ]
            totals = (-sum(map(log2, chances)), alphabet.bits("".join(texts)))
            bits = [f"{total / len(chances):.2f}" for total in totals]
        yield language, f"{load_s:.2f}", f"{1000 * slowest_s:.1f}", *bits


TABLES = {table.__name__: table for table in (speed, letters, model)}


def main() -> None:
    users = [*SIMULATED, *dict.fromkeys(name for names in RECORDED.values() for name in names)]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}; by default all")
    parser.add_argument("--games", nargs="+", choices=GAMES, default=GAMES)
    parser.add_argument(
        "--users", nargs="+", choices=users, default=users if PHYSIONET.is_dir() else SIMULATED
    )
    parser.add_argument("--sentences", type=Path, default=Path(__file__).with_name("sentences.txt"))
    parser.add_argument("--search", type=float, default=1.0, help="multiplies the user's search time")
    options = parser.parse_args()
    if set(options.tables) - set(TABLES):
        parser.error(f"the tables are {', '.join(TABLES)}")
    search.LOOK_S, search.WORD_S = options.search * search.LOOK_S, options.search * search.WORD_S
    sentences = [line for line in options.sentences.read_text(encoding="utf-8").splitlines() if line.strip()]
    for name in options.tables or TABLES:
        print(f"\n{TABLES[name].__doc__}\n")
        for number, row in enumerate(TABLES[name](options, sentences)):
            print(f"| {' | '.join(row)} |" + (f"\n|{' --- |' * len(row)}" if number == 0 else ""), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
