"""The report of a study."""

from collections.abc import Iterator
from pathlib import Path

from bbci_calibration.analyses.drawing import colour, styled
from bbci_calibration.analyses.table import ResultTable
from bbci_calibration.reports import page
from bbci_calibration.reports.page import Fact, Html
from bbci_session.study.curves import group_figure, participant_figure
from bbci_session.study.methods import methods_paragraph
from bbci_session.study.runs import Study, StudyRun, grouped
from bbci_session.study.tables import condition_table, note_table
from bbci_session.study.wording import counted

_PEOPLE_A_FIGURE = 12


def write_report(study: Study, path: Path) -> None:
    dates = sorted(run.contents.started[:10] for run in study.runs if run.contents.started)
    subtitle = " to ".join(dict.fromkeys(dates[:1] + dates[-1:]))
    with styled():
        title = f"Study: {study.folder.resolve().name}"
        page.write_page(path, title, f"Recorded {subtitle}" if dates else "", _sections(study))


def _sections(study: Study) -> Iterator[Html]:
    yield _overview(study)
    yield page.section(
        "Accuracy by condition and day",
        "The mean and the standard deviation are over participants. The last column counts those whose own "
        "accuracy that day lies above their chance bound."
        if study.scored
        else "No included run has scored trials.",
        page.table(condition_table(study)),
    )
    for game, runs in grouped((run for run in study.runs if run.tally.scored), lambda run: run.game).items():
        yield from _curves(game or "another program", runs)
    yield page.section(
        "Methods",
        "Filled in from the recordings. Check it, and complete whatever stands in brackets.",
        page.paragraph(methods_paragraph(study)),
    )
    yield _marked(study)
    if study.notes:
        notes = ResultTable(("Participant", "Day", "Run", "Time", "Note"), note_table(study).rows)
        yield page.section(
            "The operator's notes", "One without a run was written between runs.", page.table(notes)
        )


def _overview(study: Study) -> Html:
    others = len(study.runs) - len(study.included)
    facts = [
        Fact("Participants", str(len(study.participants))),
        Fact("Days", str(len(study.days)), "of all participants"),
        Fact("Runs", str(len(study.runs)), f"{others} not included" if others else "all included"),
        Fact("Scored trials", str(sum(run.tally.scored for run in study.included)), "in the included runs"),
    ]
    text = "A run is included if it came to its end and was not redone. The CSV files hold all runs."
    return page.verdict(
        "plain", "Overview", text, page.facts(facts), page.listing(study.warnings, "warnings")
    )


def _curves(game: str, runs: list[StudyRun]) -> Iterator[Html]:
    colours = {series: colour(index) for index, series in enumerate(sorted({run.series for run in runs}))}
    unknown = "" if all(run.contents.chance for run in runs) else " Some runs have no known chance level."
    if included := [run for run in runs if run.is_included]:
        yield page.section(
            f"Learning curve: {game}",
            "Thick lines are means over participants, with their standard errors. Thin lines are "
            "participants. The grey area is for a single participant with the fewest trials of that day."
            f"{unknown}",
            page.picture(group_figure(included, colours), f"Accuracy in {game} by day and condition"),
        )
    people = list(grouped(runs, lambda run: run.participant).values())
    pages = (people[first : first + _PEOPLE_A_FIGURE] for first in range(0, len(people), _PEOPLE_A_FIGURE))
    figures = (participant_figure([run for own in some for run in own], colours) for some in pages)
    yield page.section(
        f"Each participant: {game}",
        f"Each point is a run. Guessing stays in the grey area in 19 runs of 20.{unknown}",
        *(page.picture(figure, f"Accuracy in {game} by participant and run") for figure in figures),
    )


def _marked(study: Study) -> Html:
    rows = [
        (
            run.participant,
            run.day.index.day,
            run.number,
            run.step,
            run.status,
            "yes" if run.is_included else "no",
            " ".join([f"Redone as {run.redone_by}."] * bool(run.redone_by) + run.remarks),
        )
        for run in study.runs
        if run.is_marked
    ]
    columns = ("Participant", "Day", "Run", "Step", "Status", "Included", "Remarks")
    caption = f"{counted(len(rows), 'run')} did not go as planned." if rows else "Every run went as planned."
    return page.section("Marked runs", caption, page.table(ResultTable(columns, rows)))
