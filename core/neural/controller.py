"""The neural controller: a network performs the timed route, which is then fitted to the ground."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.itinerary import Terrain
from ..course.timeline import make_timeline
from ..direct.director import LEARNED_TRANSITION, SETTLING
from ..gait.gaits import gait
from ..gait.pace import Pace
from ..gait.settings import WalkSettings
from ..gait.speeds import Speeds
from ..gait.striding import Rhythm
from ..maths.arrays import Array, lerp, norm, smoothstep
from ..maths.series import between_rows, blur, blur_vectors
from ..plan.plan import Plan
from ..progress import Job, part
from ..steps.steps import Course
from .binding import Binding
from .capture import RATE, STYLES
from .fitting import fit_to_ground
from .learning.labels import is_moving
from .model import Model
from .running import Guidance, Rollout, roll_out

WARM_UP = round(1.5 * RATE)  # frames of standing before the first, in which it settles
RUN_OUT = 1.0  # seconds after the arrival
HALFWAY = (SETTLING + LEARNED_TRANSITION) / 2  # from the end of a stop to a style's label
SEAM = 0.4  # seconds over which a lap's end is blended into its start


@dataclass(frozen=True, eq=False)
class Learned:
    """A model, bound to a rig."""

    model: Model
    binding: Binding
    guidance: Guidance

    @property
    def rig(self) -> Rig:
        return self.binding.joints.rig

    @property
    def styles(self) -> frozenset[str]:
        """Those that it performs itself. A jump must land where it is told, so it never does."""
        return self.model.repertoire.styles - {"JUMP", "MOVE"}

    def speeds(self, settings: WalkSettings) -> Speeds:
        walk, run = (self.binding.scale * self.model.repertoire.speeds).tolist()
        walk = settings.speed if isinstance(settings.speed, float) else walk
        return Speeds(walk, max(run, walk), 1.3 * max(run, walk))

    def rhythm(self, fps: float) -> Rhythm:
        """Only to time the route by. The steps are the network's own."""
        speed = self.speeds(WalkSettings()).walk
        walk = gait(self.rig, "WALK")
        pace = Pace.of(self.rig)
        stride = float(pace.stride(np.array(speed), walk.duties.max()))
        return Rhythm(walk, speed, stride, fps * stride / speed)

    def course(self, terrain: Terrain, settings: WalkSettings) -> Course:
        line = make_timeline(
            self.rig, Pace.of(self.rig), terrain.route, terrain.profile,
            replace(settings, stride=None), self.rhythm(settings.fps), terrain.travel, True,
        )  # fmt: skip
        return Course(terrain.route, terrain.profile, line, bend=0.0)

    def roll_out(
        self, course: Course, settings: WalkSettings, times: Array, begun: Rollout | None = None
    ) -> Job[Rollout]:
        """`times` are at `RATE`."""
        places = course.route.position(course.station(times)) / self.binding.scale
        roots = np.column_stack([places, course.yaw(times)])
        styles = self._styles(course, settings, times, is_moving(roots))
        return roll_out(self.model, roots, styles, self.guidance, begun)

    def fitted(
        self,
        rollout: Rollout,
        course: Course,
        terrain: Terrain,
        times: Array,
        or_air: bool = False,
        since: float = 0.0,
    ) -> Job[Plan]:
        capture = rollout.capture(self.model, self.binding)
        roots = rollout.roots(self.binding.scale)
        return fit_to_ground(capture, roots, course, terrain.ground, times, or_air, since)

    def plan(self, terrain: Terrain, settings: WalkSettings, or_air: bool = False) -> Job[Plan]:
        course = self.course(terrain, settings)
        end = course.timeline.arrival + RUN_OUT
        table = course.timeline.timetable
        moments = np.arange(-WARM_UP, np.ceil(end * RATE) + 2) / RATE
        rollout = (yield from part(self.roll_out(course, settings, moments), 0, 0.7))[WARM_UP:]
        if settings.schedule and settings.schedule.loop and table:
            first, last = table.reached[list(settings.schedule.loop)] * RATE
            rollout = _looped(rollout, first, last - first)
        times = np.arange(np.ceil(end * settings.fps) + 1) / settings.fps
        return (yield from part(self.fitted(rollout, course, terrain, times, or_air), 0.7, 1))

    def warnings(self, plan: Plan) -> list[str]:
        speed = float(norm(np.diff(plan.travel[:, :2, 3], axis=0)).max() / plan.times[1])
        run = self.speeds(WalkSettings()).run
        warning = (
            f"The walk reaches a speed of {speed * self.rig.size:.3g}, and the model's clips ran "
            f"at about {run * self.rig.size:.3g}. Slow it, or train on faster clips."
        )
        return [warning] * (speed > 2 * run)

    def _styles(self, course: Course, settings: WalkSettings, times: Array, moving: Array) -> Array:
        """(frames, styles) as the labels of a clip that did all this would be."""
        weights = np.zeros((len(times), len(STYLES)))
        table = course.timeline.timetable
        marks = settings.schedule.marks if settings.schedule and table else ()
        for style in {s for mark in marks for s, _ in mark.styles} & self.styles - {"IDLE"}:
            assert table is not None
            column = STYLES.index(style)
            asked = [dict(m.styles).get(style, 0) for m in marks]
            if style == "SNEAK":
                weights[:, column] = np.interp(times, table.stays, np.repeat(asked, 2)) * moving
                continue
            for mark, weight, start in zip(marks, asked, table.arrivals, strict=True):
                within = (times > start + HALFWAY) & (times < start + mark.pause - HALFWAY)
                weights[:, column] += weight * within
        spare = np.maximum(1 - weights.sum(axis=1), 0)
        weights[:, :2] = np.column_stack([spare * ~moving, spare * moving])
        return blur_vectors(weights, 0.3 * RATE)


def _looped(rollout: Rollout, first: float, period: float) -> Rollout:
    """One lap over and over. No two are alike, so it is cut where two are most so."""
    count = len(rollout)
    seam = min(SEAM * RATE, period / 2)
    starts = np.arange(np.ceil(first / 2), min(first + period / 2, count - period - seam - 1))
    if not len(starts):
        return rollout
    gaps = blur(
        norm(between_rows(rollout.poses, starts) - between_rows(rollout.poses, starts + period)),
        seam,
    )
    start = starts[gaps.argmin()]
    frames = start + (np.arange(count) - start) % period
    share = smoothstep((frames - start) / seam)
    middle = np.abs(np.arange(count) - first - period / 2) < period / 2 + min(first, 3 * RATE)
    parts = []
    for values in vars(rollout).values():
        weight, kept = (each.reshape(-1, *[1] * (values.ndim - 1)) for each in (share, middle))
        parts.append(
            np.where(
                kept,
                lerp(between_rows(values, frames + period), between_rows(values, frames), weight),
                values,
            )
        )
    return Rollout(*parts)
