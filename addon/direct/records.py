"""Styles and corrections are stored as JSON, by the names of bones and in leg lengths."""

import json
from typing import Any

import numpy as np

from ...core.anatomy.rig import Rig
from ...core.corrections.field import Example
from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.plan.change import SHIFT, TURN, Change
from ...core.posture.posture import Posture

FORMAT = 1
LARGEST = 1e3  # of any number


class Reader:
    """It leaves out bones that the rig lacks, and notes their names."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._legs = {leg.spec.hip: i for i, leg in enumerate(rig.legs)}
        self.missing: set[str] = set()

    def posture(self, text: str) -> Posture:
        record = parse(text)
        steps = self._by_leg(record, "steps", (2,))
        lifts = self._by_leg(record, "lifts", (3,))
        return Posture([self._change(record)], steps, lifts, self._by_leg(record, "tilts", (3,)))

    def example(self, text: str, strength: float) -> Example:
        record = parse(text)
        change = {key: strength * vector for key, vector in self._change(record).items()}
        legs = {i: strength * values for i, values in self._by_leg(record, "legs", (3, 3)).items()}
        return Example(situation_of(record, list(self._legs)), change, legs)

    def _change(self, record: dict[str, Any]) -> Change:
        body = {
            key: _numbers(record.get(name), (3,))
            for name, key in (("shift", SHIFT), ("turn", TURN))
        }
        bones = self._known(_table(record, "bones", (3,)), self._rig.figure.skeleton.indices)
        return {key: vector for key, vector in body.items() if vector.any()} | bones

    def _by_leg(
        self, record: dict[str, Any], name: str, shape: tuple[int, ...]
    ) -> dict[int, Array]:
        return self._known(_table(record, name, shape), self._legs)

    def _known(self, table: dict[str, Array], indices: dict[str, int]) -> dict[int, Array]:
        self.missing |= table.keys() - indices.keys()
        return {indices[name]: values for name, values in table.items() if name in indices}


def posture_text(rig: Rig, posture: Posture) -> str:
    return _text(
        rig, posture.stages[-1], steps=posture.steps, lifts=posture.lifts, tilts=posture.tilts
    )


def example_text(rig: Rig, example: Example) -> str:
    body, *by_leg = example.situation.reshape(-1, 4)
    return _text(
        rig, example.change, body.tolist(), legs=example.legs, feet=dict(enumerate(by_leg))
    )


def situation_of(record: dict[str, Any], hips: list[str]) -> Array:
    feet = _table(record, "feet", (4,))
    return np.concatenate(
        [_numbers(record.get("situation"), (4,)), *(feet.get(hip, np.zeros(4)) for hip in hips)]
    )


def bones_of(record: dict[str, Any]) -> set[str]:
    return {*_table(record, "bones", (3,)), *_table(record, "legs", (3, 3))}


def parse(text: str) -> dict[str, Any]:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        record = None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise SurefootError("is damaged, or from a later version of Surefoot")
    return record


def _text(
    rig: Rig, change: Change, situation: list[float] | None = None, **by_leg: dict[int, Array]
) -> str:
    bones = rig.figure.skeleton.bones
    still = np.zeros(3)
    record: dict[str, Any] = {
        "format": FORMAT,
        "shift": change.get(SHIFT, still).tolist(),
        "turn": change.get(TURN, still).tolist(),
        "bones": {bones[key].name: vector.tolist() for key, vector in change.items() if key >= 0},
    }
    for name, table in by_leg.items():
        record[name] = {rig.legs[leg].spec.hip: values.tolist() for leg, values in table.items()}
    return json.dumps(record | ({"situation": situation} if situation else {}))


def _table(record: dict[str, Any], name: str, shape: tuple[int, ...]) -> dict[str, Array]:
    if not isinstance(table := record.get(name, {}), dict):
        raise SurefootError("is damaged")
    return {key: _numbers(values, shape) for key, values in table.items()}


def _numbers(values: Any, shape: tuple[int, ...]) -> Array:
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        numbers = np.array(np.nan)
    if numbers.shape != shape or not (np.abs(numbers) < LARGEST).all():
        raise SurefootError("is damaged")
    return numbers
