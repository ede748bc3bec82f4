"""Bake many rigs together."""

import zlib
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.bake import bake
from ...core.baked import Bake
from ...core.conflicts import Conflict, ruling_out
from ...core.crowd.member import Member
from ...core.crowd.traffic import Outline, Traffic, Trail
from ...core.direct.director import keeps_to_the_map, line_of
from ...core.direct.script import Script
from ...core.errors import SurefootError, blaming
from ...core.ground.corridor import Corridor
from ...core.maths.arrays import Array, norm, unit
from ...core.maths.series import distances_along, resample
from ...core.progress import Job, part
from ...core.request import Guided, Path, Way
from ..actions.checks import store_warnings
from ..blender.armature import evaluate
from ..blender.safeguard import at_frame
from ..blender.selection import unusable
from ..blender.timing import first_frame
from ..direct.path import read_path
from ..direct.waypoints import follows_waypoints, has_deadlines, places_of
from ..ground.survey import Survey
from ..props.root import crowd_of, settings_of
from ..props.versioning import too_new
from .baking import write_route
from .features_in_use import features_of
from .requests import Asked, Surveys, ask_walk
from .ways import follows_object

MOST_WALKERS = 1000
PACE_RANGE = 0.25  # the most by which a walker is faster or slower, at full variation
FAR_SHORT = 3.0  # leg lengths
LANES_ROOM = 3.0  # times the room that a walker takes; a survey reads twice as far
LEAST_WAIT = 0.3  # seconds
MORE_WAIT = 1.2  # at full variation


@dataclass(frozen=True)
class CrowdSettings:
    seed: int
    variation: float
    gap: float  # leg lengths
    give_way: bool

    @staticmethod
    def of(scene: Any) -> "CrowdSettings":
        crowd = crowd_of(scene)
        if newer := too_new(crowd):
            raise SurefootError(f"{newer}.")
        return CrowdSettings(crowd.seed, crowd.variation, crowd.gap, crowd.give_way)


@dataclass(eq=False)
class _Entrant:
    asked: Asked
    start: Array  # in world space
    heading: Array
    hindrance: Conflict | None = None  # why it cannot give way, if it cannot
    warnings: list[str] = field(default_factory=list)  # of its meetings with the others

    @property
    def obj(self) -> Object:
        return self.asked.character.object

    def change(self, **changes: Any) -> None:
        """Its request."""
        self.asked = replace(self.asked, request=replace(self.asked.request, **changes))


def selected_walkers(context: Any) -> list[Object]:
    return [obj for obj in context.view_layer.objects.selected if obj.type == "ARMATURE"]


def bake_crowd(rigs: list[Object], crowd: CrowdSettings) -> Job[list[str]]:
    """Nothing is keyed until every walk is ready. Returns warnings."""
    if len(rigs) > MOST_WALKERS:
        raise SurefootError(f"{len(rigs):,} rigs are selected, and the most is {MOST_WALKERS:,}.")
    with at_frame(first_frame(), but=rigs):
        # The order decides who gives way.
        return (yield from _bake_all(sorted(rigs, key=lambda obj: obj.name), crowd))


def _bake_all(rigs: list[Object], crowd: CrowdSettings) -> Job[list[str]]:
    surveys = cache(Survey)
    entrants = yield from part(_read_all(rigs, surveys), 0, 0.15)
    _keep_formation(entrants)
    for entrant in entrants:
        _vary(entrant, crowd)
        survey = surveys(settings_of(entrant.obj).walk.ground, entrant.asked.staging.first)
        survey.expect(_corridor(entrant, crowd))
    for entrant in entrants:
        with blaming(entrant.obj.name):
            entrant.hindrance = yield from part(_hindrance(entrant), 0.15, 0.15)

    traffic = Traffic()
    earliest = min(each.asked.staging.first for each in entrants)
    bakes = []
    for done, entrant in enumerate(_in_order(entrants)):
        start, end = 0.2 + 0.75 * np.array([done, done + 1]) / len(rigs)
        with blaming(entrant.obj.name):
            baked = yield from part(_bake_among(traffic, earliest, entrant, crowd), start, end)
        bakes.append((entrant, baked))

    own = []
    while bakes:
        entrant, baked = bakes.pop()
        written = write_route(entrant.asked, baked, in_crowd=True)
        store_warnings(written.action, written.warnings + entrant.warnings)
        own += [f"{entrant.obj.name}: {each}" for each in written.warnings]
    return own + [each for entrant in entrants for each in entrant.warnings]


def _bake_among(
    traffic: Traffic, earliest: int, entrant: _Entrant, crowd: CrowdSettings
) -> Job[Bake]:
    """It joins the `traffic`, timed from the frame `earliest`."""
    request = entrant.asked.request
    rig = request.rig
    name = entrant.obj.name
    fps = request.settings.fps
    start = (request.first_frame - earliest) / fps
    member = Member(rig, Outline.of(rig), traffic, crowd.gap, start, _keeps_time(entrant))
    gives_way = crowd.give_way and not entrant.hindrance
    baked = yield from bake(replace(request, give_way=member.give_way if gives_way else None))

    trail = Trail.of(name, member.outline, rig.size, baked.plan.travel_world, fps, baked.loops)
    trail = trail.from_time(-start)
    if crowd.give_way and (clash := traffic.first_clash(trail)):
        why = f" {entrant.hindrance.message}" if entrant.hindrance else ""
        entrant.warnings.append(
            f'"{name}" cannot keep clear of "{clash[0]}" near frame '
            f"{earliest + round(clash[1] * fps)}. Move them or their paths apart.{why}"
        )
    if member.short > FAR_SHORT + 3 * member.outline.radius:
        entrant.warnings.append(f'"{name}" stops short, since others stand in its way for good.')
    traffic.add(trail)
    return baked


def _keeps_time(entrant: _Entrant) -> bool:
    """Then it can step aside for others, but not wait for them."""
    request = entrant.asked.request
    waypoints = request.way.waypoints if isinstance(request.way, Script) else []
    return not request.shot.is_free or any(each.frame for each in waypoints)


def _read_all(rigs: list[Object], surveys: Surveys) -> Job[list[_Entrant]]:
    evaluate()
    lines = {}
    for obj in (obj for obj in rigs if settings_of(obj).walk.path and not follows_object(obj)):
        with blaming(obj.name):
            lines[obj] = read_path(settings_of(obj).walk.path)

    entrants: list[_Entrant] = []
    for obj in rigs:
        done = len(entrants) / len(rigs)
        with blaming(obj.name):
            job = _read(obj, surveys, lines.get(obj))
            entrants.append((yield from part(job, done, done)))
        yield done
    return entrants


def _read(obj: Object, surveys: Surveys, line: Array | None) -> Job[_Entrant]:
    if reason := unusable(obj):
        raise SurefootError(f"{reason}.")
    asked = yield from ask_walk(obj, surveys, line)
    rig = asked.request.rig
    start, heading = rig.placement
    line = np.array([start, start + heading]) if line is None else line
    if follows_waypoints(obj) and len(places := places_of(obj)[1]) > 1:
        line = places
    onward = line[(norm(line - line[0]) > 1e-6 * rig.size).argmax()] - line[0]
    return _Entrant(asked, line[0], unit(onward))


def _corridor(entrant: _Entrant, crowd: CrowdSettings) -> Corridor:
    """With room for its lanes."""
    request = entrant.asked.request
    rig = request.rig
    radius = LANES_ROOM * (Outline.of(rig).radius + crowd.gap) + 1
    line = line_of(request)[:, :2]
    along = distances_along(line)
    points = resample(np.linspace(0, along[-1], int(2 * along[-1] / radius) + 2), along, line)
    return Corridor(points * rig.size, radius * rig.size)


def _hindrance(entrant: _Entrant) -> Job[Conflict | None]:
    features = features_of(entrant.obj)
    if "FOLLOWING" not in features and not (yield from keeps_to_the_map(entrant.asked.request)):
        features.add("OFF_THE_MAP")
    return ruling_out("GIVE_WAY", features)


def _vary(entrant: _Entrant, crowd: CrowdSettings) -> None:
    if not crowd.variation:
        return
    # Seeded by name, so that adding a walker does not change the others' character.
    random = np.random.default_rng([crowd.seed, zlib.crc32(entrant.obj.name.encode())])
    pace, wait, _, phase = random.random(4)  # four, so that a saved seed keeps its crowd

    settings = replace(entrant.asked.request.settings, phase=phase)
    if not has_deadlines(entrant.obj):
        settings = replace(
            settings,
            tempo=1 + PACE_RANGE * crowd.variation * (2 * pace - 1),
            wait=LEAST_WAIT + MORE_WAIT * crowd.variation * wait,
        )
    entrant.change(settings=settings)


def _keep_formation(entrants: list[_Entrant]) -> None:
    """Rigs that share a path keep their places in the group, whose middle follows the path."""
    counts = Counter(settings_of(each.obj).walk.path for each in entrants)
    for path in (path for path, count in counts.items() if path and count > 1):
        group = [each for each in entrants if settings_of(each.obj).walk.path == path]
        places = np.array([each.asked.request.rig.placement[0] for each in group]) * (1, 1, 0)
        for each, shift in zip(group, places - places.mean(axis=0), strict=True):
            request = each.asked.request
            each.start = each.start + shift
            each.change(way=_shifted(request.way, shift / request.rig.size))


def _shifted(way: Way, shift: Array) -> Way:
    if isinstance(way, Guided):
        return replace(way, guide=replace(way.guide, points=way.guide.points + shift))
    assert isinstance(way, Path)
    return replace(way, shift=shift)


def _in_order(entrants: list[_Entrant]) -> list[_Entrant]:
    """Those that cannot give way go first, and then those with the fewest ahead of them."""
    starts = np.array([each.start for each in entrants])
    headings = np.array([each.heading for each in entrants])
    along = np.einsum("ijk,ik->ij", starts - starts[:, None], headings)
    ahead = ((along > 1e-6 * np.ptp(starts)) & (headings @ headings.T > 0)).sum(axis=1)
    order = sorted(range(len(entrants)), key=lambda i: (not entrants[i].hindrance, ahead[i]))
    return [entrants[i] for i in order]
