"""Plan the walk that a rig's path or waypoints ask for, with the controller that it has."""

from collections.abc import Callable
from functools import cache

from ...core.course.itinerary import Terrain
from ...core.course.route import Route
from ...core.direct.director import Directed, Director
from ...core.direct.script import Script
from ...core.gait.settings import WalkSettings
from ...core.ground.surfaces import Solid
from ...core.plan.plan import Plan
from ...core.posture.performer import Performer
from ...core.progress import Job, part
from ..direct.styles import read_styles
from ..direct.waypoints import follows_waypoints, read_waypoints
from ..props.root import settings_of
from .character import Walker
from .company import Company
from .reacting import read_roaming
from .terrain import NARROW, WIDE, ground_along, read_route


def plan_whole_walk(walker: Walker, settings: WalkSettings) -> Job[Directed]:
    if roaming := (yield from part(read_roaming(walker, settings, Company()), 0, 0.2)):
        return (yield from part(roaming.plan(walker.rig, settings), 0.2, 1))
    return (yield from part(plan_upright(walker, settings, Company()), 0.2, 1))


def plan_upright(walker: Walker, settings: WalkSettings, company: Company) -> Job[Directed]:
    """Along a route over still ground."""
    obj = walker.armature.object
    rig = walker.rig
    walk = settings_of(obj).walk
    directed = follows_waypoints(obj)

    def ground(route: Route) -> Solid:
        plain = walker.controller == "GAIT" and not (walker.clip or settings.pins or directed)
        return ground_along(walk, rig, route, company.ground, NARROW if plain else WIDE)

    def plan(terrain: Terrain, wanted: WalkSettings) -> Job[Plan]:
        return walker.plan(
            company.give_way(terrain, wanted) if company.give_way else terrain, wanted
        )

    if directed:
        return (yield from _directed(walker, settings, ground, plan))
    route = read_route(walk, rig, company)
    terrain = Terrain.on(ground(route), route, rig, bool(walk.ground))
    yield 0.4
    return Directed((yield from part(plan(terrain, settings), 0.4, 1)), [], False, terrain.ground)


def _directed(
    walker: Walker,
    settings: WalkSettings,
    ground: Callable[[Route], Solid],
    plan: Callable[[Terrain, WalkSettings], Job[Plan]],
) -> Job[Directed]:
    obj = walker.armature.object
    rig = walker.rig
    waypoints, warnings = read_waypoints(obj, rig.size)
    styles, faults = read_styles(obj, rig, {style for each in waypoints for style in each.weights})
    director = Director(
        rig,
        Script(waypoints, settings_of(obj).route.closed, styles),
        settings,
        walker.speeds(settings),
        cache(lambda: Performer.standing_in(rig)),
        ground,
        needs_ground=bool(settings_of(obj).walk.ground),
        plan_walk=plan,
        learned=walker.learned.styles if walker.learned else frozenset(),
    )
    directed = yield from director.direct()
    directed.warnings.extend(warnings + faults)
    return directed
