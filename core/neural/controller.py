"""The neural controller: a network performs the timed route, which is then fitted to the ground."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..arrays import Array, lerp, norm, smoothstep
from ..direct.director import LEARNED_TRANSITION, SETTLING
from ..progress import Job, part
from ..series import between_rows, blur, blur_vectors
from ..walk.gaits import gait
from ..walk.itinerary import Terrain
from ..walk.pace import Pace
from ..walk.plan import Plan
from ..walk.settings import WalkSettings
from ..walk.speeds import Speeds
from ..walk.steps import Course
from ..walk.striding import Rhythm
from ..walk.timeline import make_timeline
from .binding import Binding
from .capture import RATE, STYLES
from .fitting import fit_to_ground
from .labels import is_moving
from .model import Model
from .running import Recital, Reins, recite

WARM_UP = round(1.5 * RATE)  # frames of standing before the first, in which it settles
RUN_OUT = 1.0  # seconds after the arrival
HALFWAY = (SETTLING + LEARNED_TRANSITION) / 2  # from the end of a stop to a style's label
SEAM = 0.4  # seconds over which a lap's end is blended into its start


@dataclass(frozen=True, eq=False)
class Learned:
    """A model, bound to a rig."""

    model: Model
    binding: Binding
    reins: Reins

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
        speed, walk = self.speeds(WalkSettings()).walk, gait(self.rig, "WALK")
        pace = Pace.of(self.rig)
        stride = float(pace.stride(np.array(speed), walk.duties.max()))
        return Rhythm(walk, speed, stride, fps * stride / speed)

    def course(self, terrain: Terrain, settings: WalkSettings) -> Course:
        line = make_timeline(
            self.rig, Pace.of(self.rig), terrain.route, terrain.profile,
            replace(settings, stride=None), self.rhythm(settings.fps), terrain.travel, True,
        )  # fmt: skip
        return Course(terrain.route, terrain.profile, line, bend=0.0)

    def recite(
        self, course: Course, settings: WalkSettings, times: Array, begun: Recital | None = None
    ) -> Job[Recital]:
        """`times` are at `RATE`."""
        places = course.route.position(course.station(times)) / self.binding.scale
        roots = np.column_stack([places, course.yaw(times)])
        styles = self._styles(course, settings, times, is_moving(roots))
        return recite(self.model, roots, styles, self.reins, begun)

    def fitted(
        self,
        recital: Recital,
        course: Course,
        terrain: Terrain,
        times: Array,
        or_air: bool = False,
        since: float = 0.0,
    ) -> Job[Plan]:
        capture, roots = (
            recital.capture(self.model, self.binding),
            recital.roots(self.binding.scale),
        )
        return fit_to_ground(capture, roots, course, terrain.ground, times, or_air, since)

    def plan(self, terrain: Terrain, settings: WalkSettings, or_air: bool = False) -> Job[Plan]:
        course = self.course(terrain, settings)
        end, table = course.timeline.arrival + RUN_OUT, course.timeline.timetable
        moments = np.arange(-WARM_UP, np.ceil(end * RATE) + 2) / RATE
        recital = (yield from part(self.recite(course, settings, moments), 0, 0.7))[WARM_UP:]
        if settings.schedule and settings.schedule.loop and table:
            first, last = table.reached[list(settings.schedule.loop)] * RATE
            recital = _looped(recital, first, last - first)
        times = np.arange(np.ceil(end * settings.fps) + 1) / settings.fps
        return (yield from part(self.fitted(recital, course, terrain, times, or_air), 0.7, 1))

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
        weights, table = np.zeros((len(times), len(STYLES))), course.timeline.timetable
        marks = settings.schedule.marks if settings.schedule and table else ()
        for style in {s for mark in marks for s, _ in mark.styles} & self.styles - {"IDLE"}:
            assert table is not None
            column, asked = STYLES.index(style), [dict(m.styles).get(style, 0) for m in marks]
            if style == "SNEAK":
                weights[:, column] = np.interp(times, table.stays, np.repeat(asked, 2)) * moving
                continue
            for mark, weight, start in zip(marks, asked, table.arrivals, strict=True):
                within = (times > start + HALFWAY) & (times < start + mark.pause - HALFWAY)
                weights[:, column] += weight * within
        spare = np.maximum(1 - weights.sum(axis=1), 0)
        weights[:, :2] = np.column_stack([spare * ~moving, spare * moving])
        return blur_vectors(weights, 0.3 * RATE)


def _looped(recital: Recital, first: float, period: float) -> Recital:
    """One lap over and over. No two are alike, so it is cut where two are most so."""
    count, seam = len(recital), min(SEAM * RATE, period / 2)
    starts = np.arange(np.ceil(first / 2), min(first + period / 2, count - period - seam - 1))
    if not len(starts):
        return recital
    gaps = blur(
        norm(between_rows(recital.poses, starts) - between_rows(recital.poses, starts + period)),
        seam,
    )
    start = starts[gaps.argmin()]
    frames = start + (np.arange(count) - start) % period
    share = smoothstep((frames - start) / seam)
    middle = np.abs(np.arange(count) - first - period / 2) < period / 2 + min(first, 3 * RATE)
    parts = []
    for values in vars(recital).values():
        weight, kept = (each.reshape(-1, *[1] * (values.ndim - 1)) for each in (share, middle))
        parts.append(
            np.where(
                kept,
                lerp(between_rows(values, frames + period), between_rows(values, frames), weight),
                values,
            )
        )
    return Recital(*parts)
