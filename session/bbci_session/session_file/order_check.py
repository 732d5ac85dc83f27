"""Whether every step has what it needs, on every day, for every participant and in every order."""

import re
from collections.abc import Iterator

from bbci_calibration.training.kinds import find_kind
from bbci_online.arguments import name_list
from bbci_session.session_file.schedule import balanced_orders, scheduled
from bbci_session.session_file.schema import (
    LAST,
    BandPowerStep,
    CalibrateStep,
    FeedbackStep,
    PlanStep,
    ReplayStep,
    RestStep,
    SessionPlan,
    TrainStep,
)
from bbci_session.session_file.yaml_document import YamlDocument

_REMEDIES: dict[type, str] = {
    CalibrateStep: "Put a calibrate step before it.",
    TrainStep: "Put calibrate and train steps before it, name a model, or write model: generic.",
    RestStep: "Put a rest step before it.",
    FeedbackStep: "Put a feedback step before it.",
}


def check_order(plan: SessionPlan, document: YamlDocument) -> None:
    """Whether `model: last` finds a model is known only with the participant's folder."""
    named = {int(number) for step in plan.steps for number in re.findall(r"[0-9]+", step.days)}
    days = sorted({1, *named, *(day + 1 for day in named)})
    for participant in _one_of_each_group(plan):
        for day in days:
            for order in balanced_orders(name_list(plan.counterbalance) if plan.counterbalance else []):
                with document.locating("counterbalance"):
                    indices = scheduled(plan.steps, participant, day, order)
                seen: set[type] = {TrainStep} if plan.model else set()
                for index in indices:
                    for needed in (needed for needed in _needs(plan.steps[index]) if needed not in seen):
                        when = f" on day {day}" if named else ""
                        hint = f" 'model: {LAST}' takes that of the day before." * (
                            day > 1 and needed is TrainStep
                        )
                        raise document.mistake(
                            ("steps", index), f"This step comes too early{when}. {_REMEDIES[needed]}{hint}"
                        )
                    step = plan.steps[index]
                    seen.add(TrainStep if isinstance(step, BandPowerStep) else type(step))


def _one_of_each_group(plan: SessionPlan) -> list[str]:
    groups = [name_list(step.participants) for step in plan.steps if step.participants]
    everyone = name_list(plan.participants)
    return list({tuple(name in group for group in groups): name for name in everyone}.values())


def _needs(step: PlanStep) -> Iterator[type]:
    if isinstance(step, TrainStep):
        is_correction = bool(step.paradigm and find_kind(step.paradigm).learns_from_feedback)
        if is_correction or step.data != "calibration":
            yield FeedbackStep
        if not is_correction and step.data != "feedback":
            yield CalibrateStep
    elif isinstance(step, BandPowerStep):
        yield RestStep
    elif isinstance(step, FeedbackStep):
        yield TrainStep
    elif isinstance(step, ReplayStep):
        yield FeedbackStep
