"""Which units are held out together."""

from collections.abc import Sequence
from typing import NamedTuple

from edge_agent.study.history import History


class Fold(NamedTuple):
    training: list[History]
    held_out: list[History]


def folds(histories: Sequence[History], singly_up_to: int = 20, count: int = 5) -> list[Fold]:
    """Each unit, or each `group` of units, in turn; of more, `count` folds by position.

    Fewer than two units or groups give no folds.
    """
    keys = [place if unit.group is None else unit.group for place, unit in enumerate(histories)]
    positions = {key: place for place, key in enumerate(dict.fromkeys(keys))}
    if len(positions) < 2:
        return []
    total = len(positions) if len(positions) <= singly_up_to else min(count, len(positions))
    split = [Fold([], []) for _ in range(total)]
    for key, history in zip(keys, histories, strict=True):
        for number, fold in enumerate(split):
            (fold.held_out if positions[key] % total == number else fold.training).append(history)
    return split
