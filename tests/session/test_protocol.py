"""One file for a whole study: who takes which steps, with which earlier files."""

import json
from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import pairwise

import pytest

from bbci_online.decoding.model_file import save_model
from bbci_online.errors import BbciError
from bbci_session.commands.session import session
from bbci_session.folder import SessionFolder
from bbci_session.protocol import DayProtocol
from bbci_session.runner.checklist import RETRAIN, Checklist
from bbci_session.session_file.reader import read_plan
from bbci_session.session_file.schedule import balanced_orders
from bbci_session.state import SessionState, StepPhase
from support.models import power_model

STUDY = """
model: last
seed: 7
counterbalance: [slow, fast]
steps:
  - {calibrate: imagery, days: 1-2}
  - {train: auto, days: 1-2, earlier: last}
  - {instruction: Take your time, condition: slow}
  - {feedback: cursor, condition: slow, repeat: 2}
  - pause: 60
  - {feedback: cursor, condition: fast}
"""


@pytest.fixture
def protocol(tmp_path):
    def of(participant, day_of_month=1, text=STUDY):
        (tmp_path / "s.yaml").write_text(f"participant: {participant}\n{text}", encoding="utf-8")
        return DayProtocol(read_plan(tmp_path / "s.yaml"), date(2030, 1, day_of_month))

    return of


def record(protocol, name, kind="calibration", model=None, **more):
    folder = SessionFolder(protocol.days.today)
    path = folder.next_file(name, ".bbci" if model else ".xdf")
    save_model(model, path) if model else path.touch()
    folder.add(path, "model" if model else kind, name, more.pop("result", {}), **more)
    return path


def titles(protocol):
    return [step.title.removeprefix("Feedback cursor ") for step in protocol.steps]


def test_blocks_of_conditions_change_places_by_participant_and_all_else_stays(protocol):
    assert titles(protocol("P01"))[2:] == ["Instruction (slow)", "(slow)", "Pause", "(fast)"]
    assert titles(protocol("P02"))[2:] == ["(fast)", "Pause", "Instruction (slow)", "(slow)"]
    assert titles(protocol("P11")) == titles(protocol("P01"))
    assert titles(protocol("Bo", text="participants: [Ann, Bo]" + STUDY)) == titles(protocol("P02"))
    with pytest.raises(BbciError, match="'Bo' has none"):
        protocol("Bo")
    with pytest.raises(BbciError, match="Did you mean 'P01'"):
        protocol("P001", text="participants: [P01]" + STUDY)


def test_the_order_can_turn_from_day_to_day(protocol):
    record(protocol("P01"), "imagery")
    assert protocol("P01", 2).days.today.index.order == ["slow", "fast"]
    assert protocol("P01", 2, "rotate_daily: true" + STUDY).days.today.index.order == ["fast", "slow"]


@pytest.mark.parametrize("count", range(2, 9))
def test_each_condition_has_each_place_and_each_predecessor_equally_often(count):
    orders = balanced_orders(list("abcdefgh"[:count]))
    places = Counter(pair for order in orders for pair in enumerate(order))
    neighbours = Counter(pair for order in orders for pair in pairwise(order))
    assert (len(places), len(neighbours)) == (count**2, count * (count - 1))
    assert len({*places.values(), *neighbours.values()}) == 1


def test_a_step_can_be_for_one_group(protocol):
    text = "participants: [A, B]\nsteps: [check, {rest: closed, participants: [B]}]"
    assert [len(protocol(name, text=text).steps) for name in "AB"] == [1, 2]


def test_last_finds_the_participants_own_newest_files(protocol):
    cursor = power_model()
    p300 = replace(both := power_model(triggered=True), outputs=both.outputs[1:])
    assert protocol("P01").earlier_recordings(protocol("P01").steps[1]) == []
    first = record(protocol("P01"), "imagery")
    record(protocol("P01"), "imagery", result=None)  # cut short
    record(protocol("P01"), "auto", model=cursor)
    assert protocol("P01", 2).earlier_recordings(protocol("P01").steps[1]) == [first]
    second, model = record(protocol("P01", 2), "imagery"), record(protocol("P01", 2), "auto", model=cursor)
    record(protocol("P01", 2), "auto", model=p300)
    record(protocol("P02", 3), "auto", model=cursor)

    third, train = protocol("P01", 9), protocol("P01").steps[1]
    assert (third.day, third.model, titles(third)[0]) == (3, model, "Instruction (slow)")
    assert third.earlier_recordings(train) == [second]
    assert third.earlier_recordings(train.model_copy(update={"earlier": "all"})) == [first, second]
    with pytest.raises(BbciError, match="P03 has no earlier model"):
        protocol("P03", text="model: last\nsteps: [feedback]").check_earlier_files()


def test_another_participants_files_are_refused_unless_asked_for(protocol, tmp_path):
    beside_index = record(protocol("P01"), "auto", model=power_model())
    save_model(replace(power_model(), training={"session": {"participant": "P01"}}), tmp_path / "copy.bbci")
    earlier = record(protocol("P01"), "imagery")
    for text in (
        f"model: '{beside_index}'\nsteps: [feedback]",
        "model: copy.bbci\nsteps: [feedback]",
        f"steps: [calibrate, {{train: , earlier: ['{earlier}']}}]",
    ):
        assert protocol("P01", 2, text).day == 2
        assert protocol("P02", 2, f"allow_other_participants: true\n{text}").day == 1
        with pytest.raises(BbciError, match="of the participant 'P01', not of 'P02'"):
            protocol("P02", 2, text)


def test_a_sham_takes_the_real_runs_in_turn_and_must_have_one_in_time(protocol):
    text = STUDY.replace("condition: fast}", "condition: fast, sham: slow}")
    protocol("P01", text=text).check_earlier_files()
    with pytest.raises(BbciError, match="The sham needs a finished cursor run of 'slow'"):
        protocol("P02", text=text).check_earlier_files()
    record(protocol("P01"), "cursor", "feedback", condition="slow", redone_by="02-cursor.xdf")
    runs = [record(protocol("P01"), "cursor", "feedback", condition="slow") for _ in range(2)]
    later = protocol("P01", 2, text)
    assert [later.sham_run(later.steps[-1], number) for number in (1, 2, 3)] == [*runs, runs[0]]


def test_the_files_seed_gives_each_run_its_own_order_and_a_steps_gives_everyone_the_same(protocol):
    def seeds(text):
        days = [protocol(name, text=text) for name in ("P01", "P03")]
        return [day.seed(day.steps[3], repetition) for day in days for repetition in (1, 2)]

    assert seeds(STUDY) == seeds(STUDY) and len(set(seeds(STUDY))) == 4
    assert seeds(STUDY.replace("repeat: 2", "seed: 40")) == [40, 41, 40, 41]


def test_a_labs_own_class_names_reach_the_training_with_left_on_the_left(protocol):
    text = "steps: [{calibrate: , settings: {classes: 'rechts,Fuß,links'}}, train]"
    train = protocol("P01", text=text).steps[1]
    assert (train.classes, train.keep) == ("links,Fuß,rechts", 2)


def test_checking_makes_nothing_looks_ahead_and_refuses_a_missing_display(tmp_path, monkeypatch, capsys):
    (path := tmp_path / "s.yaml").write_text(STUDY, encoding="utf-8")
    session(path, participant="P02", day=3, check=True, json=True)
    assert [step["condition"] for step in json.loads(capsys.readouterr().out)["steps"]][:2] == ["fast", ""]
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    path.write_text("screen: {display: 3}\nsteps: [calibrate]", encoding="utf-8")
    with pytest.raises(BbciError, match="There is no display 3"):
        session(path, check=True)
    assert list(tmp_path.iterdir()) == [path]


def started(protocol, **more):
    state = SessionState(participant="P01", folder=protocol.days.today.path, steps=[], **more)
    checklist = Checklist(state, protocol.steps, SessionFolder(protocol.days.today))
    checklist.restore()
    return state, checklist


def test_a_new_start_shows_the_checklist_as_it_was_up_to_the_first_edited_step(protocol):
    record(protocol("P01"), "imagery")
    state, checklist = started(protocol("P01"))
    for index in (1, 2, 3, 4):
        state.steps[index].phase, state.steps[index].outcome = StepPhase.DONE, f"outcome {index}"
    state.next = 5
    state.steps[checklist.add_extra("basket")].phase = StepPhase.RUNNING
    checklist.save()

    again, _ = started(protocol("P01"))
    assert [step.title for step in again.steps] == [step.title for step in state.steps]
    assert (again.next, again.steps[4].outcome, again.steps[5].phase) == (5, "outcome 4", "interrupted")
    edited, _ = started(protocol("P01", text=STUDY.replace("Take your time", "Hurry")))
    assert edited.next == 3 and [step.phase for step in edited.steps[2:5]] == ["done", "waiting", "waiting"]


def test_an_added_run_has_no_condition_and_retraining_leaves_out_shams_and_redone_runs(protocol):
    files = [
        record(protocol("P01"), "imagery").name,
        record(protocol("P01"), "cursor", "feedback").name,
        record(protocol("P01"), "cursor", "feedback", sham="x.xdf").name,
        record(protocol("P01"), "cursor", "feedback", redone_by="x.xdf").name,
    ]
    state, checklist = started(protocol("P01"))
    assert state.steps[2].chosen == files[:1]
    retrain = state.steps[checklist.add_extra(RETRAIN)]
    assert (list(retrain.choices), retrain.chosen) == (files, files[:2])
    extra = checklist[checklist.add_extra("cursor")]
    assert (extra.step_name, extra.condition) == ("extra", "")


def test_the_lock_lets_no_step_be_skipped(protocol):
    state, checklist = started(protocol("P01"), is_locked=True, adjustable=["bias"])
    state.steps[1].phase, state.next = StepPhase.FAILED, 1
    checklist.update_reach()
    assert [step.may_start for step in state.steps[:4]] == [True, True, True, False]
    names = ("bias", "feedback.paused", "scale", "feedback.speed")
    assert [state.may_change(name) for name in names] == [True, True, False, False]
