"""Read where a walk stands in its shot: its frames, its ends, and the animation around it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from bpy.types import Object

from ...core.clip.take import Take
from ...core.controls.control import TRAVEL
from ...core.errors import SurefootError
from ...core.maths.arrays import Array, inverse_affine, norm, scaling, transform
from ...core.motion import MOST_FRAMES
from ...core.plan.plan import Plan
from ...core.progress import Job, finish, part
from ...core.shot.match import Match
from ...core.shot.shot import Edge, Shot
from ..actions.keys import other_values, owner_of
from ..actions.strips import find_strip
from ..actions.worlds import sample_worlds, worlds_now
from ..blender.timing import first_frame, last_frame, scene_fps
from ..blender.units import with_unit
from ..direct.waypoints import follows_waypoints
from ..props.root import settings_of
from ..scene.animation import driving_paths
from ..walk.character import Character
from ..walk.ways import route_carrier
from .masks import leg_supports, needed_bones
from .own_animation import OwnAnimation

JUMP = 0.25  # leg lengths, that are worth a warning


@dataclass(frozen=True, eq=False)
class Staging:
    kind: str  # of the bake: Walk, Cycle or Drive
    own: OwnAnimation
    first: int
    last: int | None = None  # by default, wherever the route ends
    entry: str = "STANDING"
    exit: str = "STANDING"
    as_strip: bool = False

    @staticmethod
    def read(obj: Object, kind: str = "Walk") -> "Staging":
        """Only a walk has a range, ends and a strip."""
        settings = settings_of(obj)
        walk = settings.walk
        is_walk = kind == "Walk"
        as_strip = is_walk and (walk.output == "STRIP" or len(settings.walks) > 1)
        recalls = is_walk and "MATCH" in (walk.entry, walk.exit)
        recalls |= bool(walk.masks) or any(arm.mode == "KEEP" for arm in settings.arms)
        own = OwnAnimation.of(obj, f"last_{kind.lower()}", as_strip=as_strip, recalls=recalls)
        if not is_walk:
            return Staging(kind, own, first_frame())

        first, last = _checked_range(obj)
        return Staging(kind, own, first, last, walk.entry, walk.exit, as_strip)

    @property
    def has_match(self) -> bool:
        return "MATCH" in (self.entry, self.exit)

    @property
    def shows(self) -> tuple[bool, bool]:
        """Whether the rig's own animation goes on playing before the walk, and after it."""
        own = self.own
        if not own.sources or (self.last is None and not self.has_match):
            return False, False

        others = other_walks(own.object).values()
        onward = min((first for first, _ in others if first > self.first), default=np.inf)
        before = self.entry == "MATCH" or own.has_keys_between(-np.inf, self.first)
        after = self.last is not None and own.has_keys_between(self.last, onward)
        return before, after or self.exit == "MATCH"

    def leaves_object(self, moves_object: bool) -> bool:
        """Whether the armature object keeps its own keys, which the root then makes up for."""
        is_keyed = any(owner_of(path) == "" for path in self.own.paths)
        return is_keyed and any(self.shows) and not moves_object

    def carrier(self, character: Character) -> Callable[[range], Job[Array]]:
        """For an object that keeps its own keys."""

        def motions(frames: range) -> Job[Array]:
            shown = range(self.first + frames.start, self.first + frames.stop)
            sample = yield from self.own.sample(character.armature, character.stood.start, shown)
            return np.asarray(sample.given.world @ inverse_affine(character.rig.figure.world))

        return motions

    def shot(self, character: Character, left_out: set[str]) -> Job[tuple[Shot, Array | None]]:
        """With the raw values of the first pose that it matches, if any."""
        walk = settings_of(character.object).walk
        phases = (
            None if "ENTRY_PHASE" in left_out else walk.entry_phase,
            walk.exit_phase if walk.use_exit_phase and "EXIT_PHASE" not in left_out else None,
        )
        edges = []
        near = None
        for is_exit, kind, phase in zip(
            (False, True), (self.entry, self.exit), phases, strict=True
        ):
            if kind != "MATCH":
                edges.append(Edge(kind == "MOVING", phase))
                continue
            match, rows = yield from part(self.match(character, is_exit=is_exit), 0, 0)
            edges.append(Edge(match.is_moving, match=match))
            near = rows if near is None else near
        return Shot(None if self.last is None else self.last - self.first + 1, *edges), near

    def match(self, character: Character, *, is_exit: bool) -> Job[tuple[Match, Array]]:
        """With its raw values."""
        rig = character.rig
        frame = self.last if is_exit else self.first
        assert frame is not None
        way = 1 if is_exit else -1
        frames = range(frame, frame + 2 * way, way)
        sample = yield from self.own.sample(character.armature, character.stood.start, frames)
        given = sample.given
        to_legs = scaling(1 / rig.size)
        take = Take(rig, np.array(frames), given.pose, given.matrices, to_legs @ given.world)

        to_route = np.eye(4)
        if carrier := route_carrier(character.object):
            ((then,),) = yield from sample_worlds([carrier], frames[:1])
            to_route = to_legs @ worlds_now([carrier])[0] @ inverse_affine(to_legs @ then)

        match = match_of(character, take, self.own.bone_names, is_exit=is_exit)
        return replace(match, to_route=to_route), sample.rows

    def jump_warnings(self, character: Character, plan: Plan, *, is_exit: bool) -> list[str]:
        """For an end with no match, beyond which the rig's own animation plays."""
        edge = -1 if is_exit else 0
        travel = plan.travel[edge]
        if (placements := plan.ground.placements) is not None:
            travel = placements[edge] @ travel
        last = self.first + len(plan.times) - 1
        if last >= last_frame() if is_exit else self.first <= first_frame():
            return []  # the other side of the jump is outside the scene's range

        match, _ = finish(replace(self, last=last).match(character, is_exit=is_exit))
        gap = transform(travel, character.rig.hips.mean(axis=0)) - match.take.hips[:, 0].mean(
            axis=0
        )
        if (jump := float(norm(gap[:2]))) < JUMP:
            return []
        return [
            f"The body jumps by {with_unit(jump * character.rig.size)} in frame "
            f"{last if is_exit else self.first}, where the walk meets the keys that the rig had. "
            f"Set {'Exit' if is_exit else 'Entry'} to Match, or delete those keys."
        ]

    def warnings(self, character: Character) -> list[str]:
        """Of what would spoil a match, and the check cannot see."""
        own = self.own
        warnings = []
        if self.exit == "MATCH" and not own.sources:
            warnings.append(
                "The rig has no animation of its own, so the Match at the exit takes it back to "
                "where it stands. Key the pose to arrive in, or assign the action that has it."
            )
        if self.has_match and 0 in character.influences.values():
            warnings.append(
                "The walk turns off constraints that your own animation has on, so the pose may "
                "jump at the match."
            )
        if own.action and self.last is not None and any(self.shows):
            frames = np.r_[first_frame(), self.first : self.last + 1]
            owners = {character.armature.bones[x].path_from_id() for x in needed_bones(character)}
            owners |= driving_paths(own.object, tuple(owners))
            for (path, _), values in other_values(own.action, own.object, frames).items():
                if np.ptp(values) and path.startswith(tuple(owners)):
                    warnings.append(
                        f"Your keys change {path} before or during the walk, which is made for its "
                        "value in the scene's first frame. Change it after the walk instead."
                    )
        return warnings[:2]


def match_of(character: Character, take: Take, keyed: Iterable[str], *, is_exit: bool) -> Match:
    """`keyed` are the bones that go on playing their own keys, unless the walk needs them."""
    followers = character.controls.followers if character.controls else []
    root = next((each.bone for each in followers if each.follows == TRAVEL), -1)
    spared = {character.armature.skeleton.indices[name] for name in keyed} - needed_bones(character)
    supports = frozenset().union(*leg_supports(character))
    return Match(take, is_exit, scene_fps(), root, frozenset(spared), supports)


def other_walks(obj: Object) -> dict[str, tuple[int, int]]:
    """The ranges of the walks that are not highlighted, by their numbers and names."""
    settings = settings_of(obj)
    return {
        f'walk {index + 1}, "{each.name}"': (each.walk.frame_start, each.walk.frame_end)
        for index, each in enumerate(settings.walks)
        if index != settings.shown_walk
    }


def _checked_range(obj: Object) -> tuple[int, int | None]:
    settings = settings_of(obj)
    walk = settings.walk
    if len(settings.walks) > 1 and not walk.use_range:
        raise SurefootError(
            "Each of several walks needs its own frames. Tick Range in the Shot panel."
        )
    if not walk.use_range and walk.exit != "MATCH":
        return first_frame(), None

    first, last = (
        (walk.frame_start, walk.frame_end) if walk.use_range else (first_frame(), last_frame())
    )
    if last <= first:
        raise SurefootError(
            f"The walk's frames run from {first} to {last}, so it would not go forward in time. "
            "Make End later than Start."
        )
    if last - first >= MOST_FRAMES:
        raise SurefootError(f"The range has more than {MOST_FRAMES:,} frames. Shorten it.")

    for number, item in enumerate(settings.waypoints, 1):
        if follows_waypoints(obj) and item.enabled and item.frame and item.frame > last:
            raise SurefootError(
                f"Waypoint {number} is due in frame {item.frame}, after the walk ends in frame "
                f"{last}. Change its Frame, or lengthen the range."
            )

    taken = list(other_walks(obj).items())
    for each in settings.walks:
        if strip := find_strip(obj, each.last_walk)[1]:
            held = max(strip.action.frame_range[0] - strip.action_frame_start, 0)
            span = strip.frame_start + held, strip.frame_end
            taken.append((f'the last bake of "{each.name}"', span))
    for name, (start, end) in taken:
        if first < end and start < last:
            raise SurefootError(
                f"Frames {first} to {last} overlap {name}, which has frames {start:.0f} to "
                f"{end:.0f}. Change either range, and bake that walk first if it is the one."
            )
    return first, last
