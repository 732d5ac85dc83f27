"""The folder that `bbci study` writes."""

from pathlib import Path
from typing import Any

from bbci_online.errors import BbciError
from bbci_online.storage import check_replaceable
from bbci_session.study.methods import methods_paragraph
from bbci_session.study.report import write_report
from bbci_session.study.runs import Study
from bbci_session.study.tables import day_table, note_table, run_table, trial_table

REPORT = "report.html"
TABLES = {"trials.csv": trial_table, "runs.csv": run_table, "days.csv": day_table, "notes.csv": note_table}


def check_out(out: Path) -> None:
    """Refuse a place that cannot take the results. Call it before long work."""
    if out.exists() and not out.is_dir():
        raise BbciError(f"{out} is a file. Give --out a folder.")
    for name in (*TABLES, REPORT):
        check_replaceable(out / name)


def write_results(study: Study, out: Path) -> dict[str, Any]:
    """Write the tables and the report, in place of earlier ones. Returns a summary as JSON."""
    tables = {name: make(study) for name, make in TABLES.items()}
    for name, table in tables.items():
        table.write_csv(out / name)
    write_report(study, out / REPORT)
    return {
        "participants": len(study.participants),
        "days": len(study.days),
        "runs": len(study.runs),
        "not_included": len(study.runs) - len(study.included),
        "trials": len(tables["trials.csv"].rows),
        "results": tables["days.csv"].records(),
        "methods": methods_paragraph(study),
        "warnings": study.warnings,
        "out": str(out),
        "report": str(out / REPORT),
    }
