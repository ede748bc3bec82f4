"""A model that is bound to a rig, and what it does along a course."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..course.course import Course
from ..errors import SurefootError
from ..gait.settings import WalkSettings
from ..gait.speeds import Speeds
from ..layers.act import LEARNED_TRANSITION, SETTLING
from ..maths.arrays import Array
from ..maths.series import blur_vectors
from ..progress import Job
from ..retarget.pairing import Pairing
from .binding import Binding
from .capture import RATE, STYLES, Capture
from .labels import is_moving
from .model import Model
from .other_body import on_other_body, own_body
from .running import Guidance, Rollout, roll_out

HALFWAY = (SETTLING + LEARNED_TRANSITION) / 2  # from the end of a stop to a style's label


@dataclass(frozen=True, eq=False)
class Learned:
    model: Model
    binding: Binding
    guidance: Guidance
    pairing: Pairing | None = None  # from the model's own body, if the rig is another

    @staticmethod
    def of(model: Model, rig: Rig, guidance: Guidance, name: str) -> "Learned":
        """`name` is the model's, for a message."""
        if binding := Binding.of(model.repertoire.anatomy, rig):
            return Learned(model, binding, guidance)
        try:
            binding = own_body(model.repertoire)
            return Learned(model, binding, guidance, Pairing.of(binding.joints.rig, rig))
        except SurefootError as error:
            raise SurefootError(
                f'The model "{name}" is for another skeleton: {str(error).rstrip(".")}. Choose '
                "another model, or train one."
            ) from error

    @property
    def rig(self) -> Rig:
        return self.pairing.target if self.pairing else self.binding.joints.rig

    @property
    def scale(self) -> float:
        """The rig's leg lengths in one of the model's."""
        return self.binding.scale * (self.pairing.scale if self.pairing else 1.0)

    def capture(self, rollout: Rollout) -> Capture:
        capture = rollout.capture(self.model, self.binding)
        return on_other_body(capture, self.pairing) if self.pairing else capture

    @property
    def styles(self) -> frozenset[str]:
        """Those that it can perform. A jump must land where it is told, so it never does."""
        return self.model.repertoire.styles - {"JUMP", "MOVE"}

    def speeds(self, settings: WalkSettings) -> Speeds:
        walk, run = (self.scale * self.model.repertoire.speeds).tolist()
        walk = settings.speed if isinstance(settings.speed, float) else walk
        return Speeds(walk, max(run, walk), 1.3 * max(run, walk))

    def wanted_roots(self, course: Course, times: Array) -> Array:
        """(frames, 3) x, y and heading, in the model's own leg lengths."""
        places = course.route.position(course.station(times)) / self.scale
        return np.column_stack([places, course.yaw(times)])

    def roll_out(
        self, course: Course, times: Array, styles: frozenset[str], begun: Rollout | None = None
    ) -> Job[Rollout]:
        """`times` are at `RATE`. Of the course's styles, it performs only these."""
        roots = self.wanted_roots(course, times)
        weights = _style_weights(course, times, styles, is_moving(roots))
        return roll_out(self.model, roots, weights, self.guidance, begun)


def _style_weights(course: Course, times: Array, styles: frozenset[str], moving: Array) -> Array:
    """(frames, styles) as the labels of a clip that did all this would be."""
    weights = np.zeros((len(times), len(STYLES)))
    table = course.timeline.travel.timetable
    marks = table.schedule.marks if table else ()
    for style in {name for mark in marks for name, _ in mark.styles} & styles - {"IDLE"}:
        assert table is not None
        column = STYLES.index(style)
        asked = [dict(mark.styles).get(style, 0) for mark in marks]
        if style == "SNEAK":
            weights[:, column] = np.interp(times, table.stays, np.repeat(asked, 2)) * moving
            continue
        for mark, weight, start in zip(marks, asked, table.arrivals, strict=True):
            within = (times > start + HALFWAY) & (times < start + mark.pause - HALFWAY)
            weights[:, column] += weight * within

    spare = np.maximum(1 - weights.sum(axis=1), 0)
    weights[:, :2] = np.column_stack([spare * ~moving, spare * moving])
    return blur_vectors(weights, 0.3 * RATE)
