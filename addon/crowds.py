"""Bake many rigs together."""

import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ..core.arrays import Array, norm, unit
from ..core.crowd.member import Member
from ..core.crowd.traffic import Outline, Traffic, Trail
from ..core.errors import SurefootError
from ..core.progress import Job, part
from ..core.walk.settings import WalkSettings
from .company import Company
from .direct.waypoints import follows_waypoints, places_of, weights_of
from .path import read_path
from .planning import plan_whole_walk
from .properties import settings_of
from .reacting import follows_object
from .scenery import SharedGround
from .selection import unusable
from .walker import Walker
from .walking import perform_walk, read_walk

MOST_WALKERS = 1000
PACE_RANGE = 0.25  # the most by which a walker is faster or slower, at full variation
FAR_SHORT = 3.0  # leg lengths
LONGEST_WAIT = 1.2  # seconds


@dataclass(frozen=True)
class CrowdSettings:
    seed: int
    variation: float
    gap: float  # leg lengths
    give_way: bool


@dataclass(eq=False)
class _Entrant:
    walker: Walker
    settings: WalkSettings
    start: Array  # in world space
    heading: Array
    shift: Array

    @property
    def obj(self) -> Object:
        return self.walker.armature.object


def selected_walkers(context: Any) -> list[Object]:
    objects = context.view_layer.objects.selected
    return sorted((o for o in objects if o.type == "ARMATURE"), key=lambda obj: obj.name)


def bake_crowd(rigs: list[Object], crowd: CrowdSettings) -> Job[list[str]]:
    """Nothing is keyed until every walk is ready. Returns warnings."""
    if len(rigs) > MOST_WALKERS:
        raise SurefootError(f"{len(rigs):,} rigs are selected, and the most is {MOST_WALKERS:,}.")
    entrants, ground, traffic = [], SharedGround(), Traffic()
    depsgraph, lines = bpy.context.evaluated_depsgraph_get(), {}
    for obj in (obj for obj in rigs if settings_of(obj).walk.path and not follows_object(obj)):
        with _blaming(obj):
            lines[obj] = read_path(settings_of(obj).walk.path, depsgraph)
    for obj in rigs:
        with _blaming(obj):
            entrants.append(_read(obj, lines.get(obj)))
        yield 0.15 * len(entrants) / len(rigs)
    _keep_formation(entrants)
    performances, warnings, first = [], [], bpy.context.scene.frame_start  # type: ignore[union-attr]
    for done, entrant in enumerate(_in_order(entrants)):
        obj, rig, fps = entrant.obj, entrant.walker.rig, entrant.settings.fps
        # Seeded by name, so that adding a walker does not change the others' character.
        random = np.random.default_rng([crowd.seed, zlib.crc32(obj.name.encode())])
        tempo, wait, phase = crowd.variation * random.random(3) * (2, LONGEST_WAIT, 1)
        member = Member(
            rig, Outline.of(rig), entrant.walker.rhythm(fps),
            1 + PACE_RANGE * (tempo - crowd.variation), wait + 0.3 * bool(phase), crowd.gap,
        )  # fmt: skip
        fit_in = partial(member.fit_in, traffic=traffic if crowd.give_way else Traffic())
        company = Company(
            ground,
            entrant.shift,
            None if _is_set(obj) else fit_in,
            member.tempo,
            member.wait,
            lines.get(obj),
        )
        settings = replace(entrant.settings, phase=random.random() * bool(crowd.variation))
        start, middle, end = 0.15 + 0.8 * (done + np.array([0, 0.6, 1])) / len(rigs)
        with _blaming(obj):
            planned = yield from part(
                plan_whole_walk(entrant.walker, settings, company), start, middle
            )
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
        own += [f"{performed.walker.armature.object.name}: {x}" for x in performed.write().warnings]
    return own + warnings


@contextmanager
def _blaming(obj: Object) -> Iterator[None]:
    try:
        yield
    except SurefootError as error:
        raise SurefootError(f"{obj.name}: {error}") from error


def _read(obj: Object, path: Array | None) -> _Entrant:
    if reason := unusable(obj):
        raise SurefootError(f"{reason}.")
    walker, settings = read_walk(obj, whole_skin=True)
    start, heading = walker.rig.placement
    line = np.array([start, start + heading]) if path is None else path
    if follows_waypoints(obj) and len(places := places_of(obj)[1]) > 1:
        line = places
    onward = line[(norm(line - line[0]) > 1e-6 * walker.rig.size).argmax()] - line[0]
    return _Entrant(walker, settings, line[0], unit(onward), np.zeros(3))


def _keep_formation(entrants: list[_Entrant]) -> None:
    """Rigs that share a path keep their places in the group, whose middle follows the path."""
    counts = Counter(settings_of(each.obj).walk.path for each in entrants)
    for path in (path for path, count in counts.items() if path and count > 1):
        group = [each for each in entrants if settings_of(each.obj).walk.path == path]
        places = np.array([each.walker.rig.placement[0] for each in group]) * (1, 1, 0)
        for each, shift in zip(group, places - places.mean(axis=0), strict=True):
            each.shift, each.start = shift, each.start + shift


def _in_order(entrants: list[_Entrant]) -> list[_Entrant]:
    """Those that cannot give way go first, and then those with the fewest ahead of them."""
    starts = np.array([each.start for each in entrants])
    headings = np.array([each.heading for each in entrants])
    along = np.einsum("ijk,ik->ij", starts - starts[:, None], headings)
    ahead = ((along > 1e-6 * np.ptp(starts)) & (headings @ headings.T > 0)).sum(axis=1)
    order = sorted(range(len(entrants)), key=lambda i: (not _is_set(entrants[i].obj), ahead[i]))
    return [entrants[i] for i in order]


def _is_set(obj: Object) -> bool:
    """Whether its timing is bound to an object, a loop or a jump."""
    settings = settings_of(obj)
    if not follows_waypoints(obj):
        return follows_object(obj)
    jumps = any(weights_of(each).get("JUMP") for each in settings.waypoints if each.enabled)
    return bool(settings.route.closed or jumps)
