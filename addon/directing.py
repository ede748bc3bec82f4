"""Plan the walk that a rig's waypoints ask for."""

from functools import cache

from ..core.direct.cues import Speeds
from ..core.direct.director import Directed, Director
from ..core.direct.script import Script
from ..core.posture.performer import Performer
from ..core.progress import Job
from ..core.walk.settings import WalkSettings
from .direct.styles import read_styles
from .direct.waypoints import read_waypoints
from .properties import settings_of
from .terrain import ground_along
from .walker import Walker


def direct(walker: Walker, settings: WalkSettings) -> Job[Directed]:
    obj, rig = walker.armature.object, walker.rig
    waypoints, warnings = read_waypoints(obj, rig.size)
    styles, faults = read_styles(obj, rig, {style for each in waypoints for style in each.weights})
    walk = settings_of(obj).walk
    director = Director(
        rig,
        Script(waypoints, settings_of(obj).route.closed, styles),
        settings,
        Speeds.of(rig, settings, walker.rhythm(settings.fps)),
        cache(lambda: Performer.standing_in(rig)),
        lambda route: ground_along(walk, rig, route),
        needs_ground=bool(walk.ground),
        plan_walk=walker.plan,
    )
    directed = yield from director.direct()
    directed.warnings.extend(warnings + faults)
    return directed
