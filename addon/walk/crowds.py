"""Bake many rigs together."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.course.itinerary import Terrain
from ...core.crowd.member import Member
from ...core.crowd.traffic import Outline, Traffic, Trail
from ...core.direct.director import Directed
from ...core.errors import SurefootError
from ...core.gait.settings import WalkSettings
from ...core.maths.arrays import Array, norm, unit
from ...core.progress import Job, part
from ..blender.selection import unusable
from ..direct.waypoints import follows_waypoints, has_deadlines, places_of, weights_of
from ..ground.meshes import SharedGround
from ..props.root import crowd_of, settings_of
from ..props.versioning import too_new
from .baking import perform_walk, read_walk
from .character import Walker
from .company import Company
from .path import read_path
from .planning import plan_upright
from .reacting import Roaming, follows_object, read_roaming

MOST_WALKERS = 1000
PACE_RANGE = 0.25  # the most by which a walker is faster or slower, at full variation
FAR_SHORT = 3.0  # leg lengths
LEAST_WAIT, MORE_WAIT = 0.3, 1.2  # seconds, and how many more at full variation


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
    walker: Walker
    settings: WalkSettings
    start: Array  # in world space
    heading: Array
    company: Company
    roaming: Roaming | None = None

    @property
    def obj(self) -> Object:
        return self.walker.armature.object

    @property
    def is_set(self) -> bool:
        """Whether it climbs, or its timing is bound to an object, a platform, a loop or a jump."""
        settings = settings_of(self.obj)
        jumps = any(weights_of(each).get("JUMP") for each in settings.waypoints if each.enabled)
        return bool(
            self.roaming or (follows_waypoints(self.obj) and (settings.route.closed or jumps))
        )

    def plan(self, give_way: Callable[[Terrain, WalkSettings], Terrain]) -> Job[Directed]:
        if self.roaming:
            return self.roaming.plan(self.walker.rig, self.settings)
        company = self.company if self.is_set else replace(self.company, give_way=give_way)
        return plan_upright(self.walker, self.settings, company)


def selected_walkers(context: Any) -> list[Object]:
    return [obj for obj in context.view_layer.objects.selected if obj.type == "ARMATURE"]


def bake_crowd(rigs: list[Object], crowd: CrowdSettings) -> Job[list[str]]:
    """Nothing is keyed until every walk is ready. Returns warnings."""
    if len(rigs) > MOST_WALKERS:
        raise SurefootError(f"{len(rigs):,} rigs are selected, and the most is {MOST_WALKERS:,}.")
    rigs = sorted(rigs, key=lambda obj: obj.name)  # the order decides who gives way
    entrants = []
    ground = SharedGround()
    traffic = Traffic()
    depsgraph = bpy.context.evaluated_depsgraph_get()
    lines = {}
    for obj in (obj for obj in rigs if settings_of(obj).walk.path and not follows_object(obj)):
        with _blaming(obj):
            lines[obj] = read_path(settings_of(obj).walk.path, depsgraph)
    for obj in rigs:
        with _blaming(obj):
            entrants.append(_read(obj, Company(ground, line=lines.get(obj))))
        yield 0.15 * len(entrants) / len(rigs)
    _keep_formation(entrants)
    for done, entrant in enumerate(entrants):
        _vary(entrant, crowd)
        with _blaming(entrant.obj):
            share = 0.15 + 0.05 * done / len(rigs)
            reading = read_roaming(entrant.walker, entrant.settings, entrant.company)
            entrant.roaming = yield from part(reading, share, share)
    performances = []  # type: ignore[union-attr]
    warnings = []  # type: ignore[union-attr]
    first = bpy.context.scene.frame_start  # type: ignore[union-attr]
    for done, entrant in enumerate(_in_order(entrants)):
        obj = entrant.obj
        rig = entrant.walker.rig
        settings = entrant.settings
        fps = settings.fps
        company = entrant.company
        member = Member(
            rig, Outline.of(rig), entrant.walker.rhythm(fps), company.tempo, company.wait, crowd.gap
        )
        fit_in = partial(member.fit_in, traffic=traffic if crowd.give_way else Traffic())
        start, middle, end = 0.2 + 0.75 * (done + np.array([0, 0.6, 1])) / len(rigs)
        with _blaming(obj):
            planned = yield from part(entrant.plan(fit_in), start, middle)
            performed = yield from part(
                perform_walk(entrant.walker, settings, planned), middle, end
            )
        trail = Trail.of(
            obj.name, member.outline, rig.size, planned.plan.travel, fps, planned.loops
        )
        if crowd.give_way and (clash := traffic.first_clash(trail)):
            warnings.append(
                f'"{obj.name}" cannot keep clear of "{clash[0]}" near frame '
                f"{first + round(clash[1] * fps)}. Move them or their paths apart."
            )
        if member.short > FAR_SHORT + 3 * member.outline.radius:
            warnings.append(f'"{obj.name}" stops short, since others stand in its way for good.')
        traffic.add(trail)
        performances.append(performed)
    own = []
    while performances:
        performed = performances.pop()
        name = performed.walker.armature.object.name
        own += [f"{name}: {each}" for each in performed.write(in_crowd=True).warnings]
    return own + warnings


@contextmanager
def _blaming(obj: Object) -> Iterator[None]:
    try:
        yield
    except SurefootError as error:
        raise SurefootError(f"{obj.name}: {error}") from error


def _read(obj: Object, company: Company) -> _Entrant:
    if reason := unusable(obj):
        raise SurefootError(f"{reason}.")
    walker, settings = read_walk(obj, whole_skin=True)
    start, heading = walker.rig.placement
    line = np.array([start, start + heading]) if company.line is None else company.line
    if follows_waypoints(obj) and len(places := places_of(obj)[1]) > 1:
        line = places
    onward = line[(norm(line - line[0]) > 1e-6 * walker.rig.size).argmax()] - line[0]
    return _Entrant(walker, settings, line[0], unit(onward), company)


def _vary(entrant: _Entrant, crowd: CrowdSettings) -> None:
    # Seeded by name, so that adding a walker does not change the others' character.
    random = np.random.default_rng([crowd.seed, zlib.crc32(entrant.obj.name.encode())])
    pace, wait, _, phase = random.random(4)  # four, so that a saved seed keeps its crowd
    if crowd.variation:
        entrant.settings = replace(entrant.settings, phase=phase)
    if crowd.variation and not has_deadlines(entrant.obj):
        entrant.company = replace(
            entrant.company,
            tempo=1 + PACE_RANGE * crowd.variation * (2 * pace - 1),
            wait=LEAST_WAIT + MORE_WAIT * crowd.variation * wait,
        )


def _keep_formation(entrants: list[_Entrant]) -> None:
    """Rigs that share a path keep their places in the group, whose middle follows the path."""
    counts = Counter(settings_of(each.obj).walk.path for each in entrants)
    for path in (path for path, count in counts.items() if path and count > 1):
        group = [each for each in entrants if settings_of(each.obj).walk.path == path]
        places = np.array([each.walker.rig.placement[0] for each in group]) * (1, 1, 0)
        for each, shift in zip(group, places - places.mean(axis=0), strict=True):
            each.company = replace(each.company, shift=shift)
            each.start = each.start + shift


def _in_order(entrants: list[_Entrant]) -> list[_Entrant]:
    """Those that cannot give way go first, and then those with the fewest ahead of them."""
    starts = np.array([each.start for each in entrants])
    headings = np.array([each.heading for each in entrants])
    along = np.einsum("ijk,ik->ij", starts - starts[:, None], headings)
    ahead = ((along > 1e-6 * np.ptp(starts)) & (headings @ headings.T > 0)).sum(axis=1)
    order = sorted(range(len(entrants)), key=lambda i: (not entrants[i].is_set, ahead[i]))
    return [entrants[i] for i in order]
