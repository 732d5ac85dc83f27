"""Which steps of a session file one participant takes on one day, and in which order."""

import re
from itertools import groupby

from bbci_online.arguments import name_list
from bbci_online.errors import BbciError, unknown
from bbci_session.session_file.schema import MAX_DAYS, PlanStep, SessionPlan


def day_numbers(text: str) -> set[int]:
    """From `2`, `1,3`, `2-4`, or `2-` for all from the second on. No text means every day."""
    days: set[int] = set()
    for part in (text or "1-").split(","):
        found = re.fullmatch(r"\s*([0-9]{1,3})\s*(?:([-–])\s*([0-9]{1,3})?\s*)?", part)
        first, last = (
            (int(found[1]), int(found[3] or (MAX_DAYS if found[2] else found[1]))) if found else (0, 0)
        )
        if not 1 <= first <= last:
            raise BbciError(f"days must be numbers from 1, as in 1 or 1,3 or 2-4 or 2-, not {text[:60]!r}.")
        days.update(range(first, last + 1))
    return days


def participant_number(plan: SessionPlan) -> int | None:
    """Counted from 1: the place in the list of participants, or without one the last number in the name."""
    if plan.participants:
        names = name_list(plan.participants)
        if plan.participant not in names:
            raise unknown("participant", plan.participant, names)
        return names.index(plan.participant) + 1
    numbers = re.findall(r"[0-9]+", plan.participant)
    return int(numbers[-1]) if numbers else None


def balanced_orders(conditions: list[str]) -> list[list[str]]:
    """The rows of a Latin square in which each condition also follows each other equally often.

    An odd number of conditions needs twice as many rows (Williams 1949).
    """
    count = len(conditions)
    first = [(place + 1) // 2 if place % 2 else -(place // 2) for place in range(count)]
    rows = [[conditions[(index + shift) % count] for index in first] for shift in range(count)]
    return (rows + [row[::-1] for row in rows] if count % 2 else rows) or [[]]


def condition_order(plan: SessionPlan, day: int) -> list[str]:
    """The counterbalanced conditions, in the order of the plan's participant."""
    number = participant_number(plan)
    if not plan.counterbalance:
        return []
    if number is None:
        raise BbciError(
            f"The order of the conditions follows the participant's number, and {plan.participant!r} has "
            "none. Give a name such as P07, or list the names under 'participants'."
        )
    orders = balanced_orders(name_list(plan.counterbalance))
    return orders[(number - 1 + (day - 1) * plan.rotate_daily) % len(orders)]


def scheduled(steps: list[PlanStep], participant: str, day: int, order: list[str]) -> list[int]:
    """The indices of the steps to take.

    Neighbouring steps of one counterbalanced condition are a block. The blocks change places, and all other
    steps stay where they are.
    """
    taken = [
        index
        for index, step in enumerate(steps)
        if day in day_numbers(step.days)
        and (not step.participants or participant in name_list(step.participants))
    ]
    blocks = [(name, list(block)) for name, block in groupby(taken, lambda index: steps[index].condition)]
    places = [place for place, (condition, _) in enumerate(blocks) if condition in order]
    while places:
        these, places = places[: len(order)], places[len(order) :]
        by_condition = dict(blocks[place] for place in these)
        if len(by_condition) < len(order):
            raise BbciError(
                f"To be counterbalanced, {', '.join(sorted(order))} must each come once before any comes "
                f"again, but day {day} has {', '.join(blocks[place][0] for place in these)}. "
                "Give a step inside a block that block's condition too."
            )
        for place, condition in zip(these, order, strict=True):
            blocks[place] = condition, by_condition[condition]
    return [index for _, block in blocks for index in block]
