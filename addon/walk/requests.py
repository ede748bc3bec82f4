"""Read the scene once, into the request that Bake Walk, Bake Cycle, a crowd or Drive makes.

The scene must be on its first frame, and stay there until the request has been baked.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

from bpy.types import Object

from ...core.conflicts import conflicts_among
from ...core.controllers.clip import ClipMover
from ...core.controllers.controller import Controller, Mover, Stepper
from ...core.controllers.gait import GaitStepper, GeneratedMover
from ...core.controllers.neural import NetworkMover, NetworkStepper
from ...core.controllers.reactive import ReactiveStepper
from ...core.direct.script import Script
from ...core.errors import SurefootError
from ...core.gait.settings import WalkSettings
from ...core.ground.scenery import Scenery
from ...core.ground.source import GroundSource
from ...core.ground.surfaces import LevelFloor
from ...core.maths.arrays import Array
from ...core.neural.learned import Learned
from ...core.progress import Job
from ...core.request import Cycle, Request, Way
from ..blender.timing import first_frame, scene_seconds
from ..direct.correction_fields import read_fields
from ..direct.waypoint_actions import with_actions
from ..direct.waypoints import follows_waypoints
from ..ground.scene_ground import SceneGround
from ..ground.survey import Survey
from ..neural.models import read_learned
from ..pose.effectors import read_weights
from ..props.root import settings_of
from ..rig.skin import is_skinned_to, skin_objects
from ..shot.masks import mask_warnings, masked_bones
from ..shot.notes import note_reader, note_warnings
from ..shot.staging import Staging
from .carrier import carrier_reader, carrier_warnings
from .character import Character
from .clips import listed_actions
from .features_in_use import features_of
from .footprints import read_pins
from .reading_settings import hurt_throughout, read_walk_settings, without
from .targets import TargetReader
from .ways import has_other_styles, not_ground, read_cycle, read_way, route_carrier

Surveys = Callable[[Any, int], Survey]  # by the Ground collection and the first frame


@dataclass(frozen=True, eq=False)
class Asked:
    character: Character
    request: Request
    warnings: list[str]
    staging: Staging
    masked: frozenset[int] = frozenset()
    near: Array | None = None  # the raw values of the first pose that it matches


def ask_walk(obj: Object, shared: Surveys | None = None, line: Array | None = None) -> Job[Asked]:
    """A crowd has its ground `shared`, and the `line` of each path read beforehand."""
    walk = settings_of(obj).walk
    whole_skin = bool(shared) or follows_waypoints(obj) or walk.controller == "REACTIVE"
    staging = Staging.read(obj)
    acting = staging.own.bone_names if staging.has_match else set()
    character = read_character(obj, whole_skin=whole_skin or walk.climb == "ALWAYS", acting=acting)
    rig = character.rig
    features = features_of(obj)
    settings, warnings = read_settings(character, features, staging.first)
    controller = read_controller(character, walk.controller)
    shot, near = yield from staging.shot(character, {x.feature for x in conflicts_among(features)})

    ground = SceneGround(
        (shared or Survey)(walk.ground, staging.first),
        rig.size,
        without=not_ground(obj, rig),
        carrier=route_carrier(obj),
        is_shared=bool(shared),
    )
    way, faults = yield from read_way(obj, rig, settings, staging.first, shot, line)
    if isinstance(way, Script):
        way, doubts = yield from with_actions(character, way)
        faults += doubts
    warnings += faults + staging.warnings(character)
    asked = ask(character, staging, way, ground, controller, settings, warnings)
    return replace(asked, request=replace(asked.request, climb=walk.climb, shot=shot), near=near)


def ask_cycle(obj: Object, root_motion: bool, style: str) -> Asked:
    walk = settings_of(obj).walk
    character = read_character(obj, whole_skin=bool(style) or follows_waypoints(obj))
    rig = character.rig
    cycle, faults = read_cycle(obj, rig, root_motion, style)
    features = features_of(obj, "CYCLE")
    if not style and has_other_styles(obj):
        features.add("OTHER_STYLES")
    if "LEAP" in cycle.weights and "LEAP" not in cycle.own_styles:
        features.add("LEAP")
    settings, warnings = read_settings(character, features, first_frame())

    # At a steady pace, reactive steps fall into the gait's own order.
    kind = "NEURAL" if walk.controller == "NEURAL" and walk.model_path else "GAIT"
    if walk.controller == "NEURAL" and not walk.model_path:
        warnings.append(
            "The Neural controller has no model, so the cycle is the Gait controller's."
        )

    floor = GroundSource(Scenery(LevelFloor(rig.placement[0][2] / rig.size)))
    return ask(
        character,
        Staging.read(obj, "Cycle"),
        cycle,
        floor,
        read_controller(character, kind),
        settings,
        warnings + faults,
    )


def ask(
    character: Character,
    staging: Staging,
    way: Way,
    ground: GroundSource,
    controller: Controller,
    settings: WalkSettings,
    warnings: list[str],
) -> Asked:
    """With all else that the rig's settings add."""
    obj = character.object
    fields, faults = read_fields(obj, character.rig)
    in_place = isinstance(way, Cycle) and not way.root_motion
    moves_object = not in_place and _travels_by_object(obj)
    reader = TargetReader(character, staging.first, moves_object, isinstance(way, Cycle))
    carrier = None if isinstance(way, Cycle) else carrier_reader(character, staging.first)
    request = replace(
        plain_request(character, way, ground, controller, settings),
        first_frame=staging.first,
        fields=fields,
        targets=reader.effectors(),
        notes=note_reader(reader),
        moves_object=moves_object,
        carrier=staging.carrier(character) if staging.leaves_object(moves_object) else carrier,
    )
    masked = masked_bones(character)
    faults += carrier_warnings(character, moves_object) + list(character.clip_warnings)
    faults += note_warnings(character) + mask_warnings(character, masked)
    return Asked(character, request, warnings + faults, staging, frozenset(masked))


def plain_request(
    character: Character,
    way: Way,
    ground: GroundSource,
    controller: Controller,
    settings: WalkSettings,
) -> Request:
    return Request(
        rig=character.rig,
        skeleton=character.armature.skeleton,
        way=way,
        ground=ground,
        controller=controller,
        settings=settings,
        solver=read_weights(character.object),
        first_frame=first_frame(),
        scene_seconds=scene_seconds(),
        play=None if character.controls is None else character.play,
    )


def read_character(obj: Object, *, whole_skin: bool, acting: Collection[str] = ()) -> Character:
    clip = next(iter(listed_actions(obj)), None)
    character = Character.read(obj, clip, whole_skin, acting)
    return character.with_clips() if clip else character


def read_settings(
    character: Character, features: set[str], first: int
) -> tuple[WalkSettings, list[str]]:
    """Without whatever cannot combine with the other `features`, and with a warning for each."""
    obj = character.object
    rig = character.rig
    conflicts = conflicts_among(features)
    left_out = {each.feature for each in conflicts}

    loops = bool(features & {"CYCLE", "CLOSED"})
    settings = read_walk_settings(obj, rig.size, first, with_keys=not loops)
    settings = replace(settings, pins=read_pins(obj, rig, first))
    if "CYCLE" in features:  # it takes a keyed setting's value in the first frame
        left_out -= {"KEYED_SPEED", "KEYED_FACING"}
    if loops:
        settings = hurt_throughout(settings)
    return without(settings, left_out), [each.message for each in conflicts]


def read_controller(character: Character, kind: str) -> Controller:
    rig = character.rig
    learned = read_learned(character.object, rig) if kind == "NEURAL" else None
    mover: Mover = NetworkMover(rig, learned) if learned else GeneratedMover(rig)
    if character.clips:
        mover = ClipMover(rig, character.clips, character.carried)
    return Controller(_stepper(kind, learned), mover)


def _stepper(kind: str, learned: Learned | None) -> Stepper:
    if learned:
        return NetworkStepper(learned)
    return ReactiveStepper() if kind == "REACTIVE" else GaitStepper()


def _travels_by_object(obj: Object) -> bool:
    if settings_of(obj).walk.travel != "OBJECT":
        return False
    if (path := settings_of(obj).walk.path) in obj.children_recursive:
        raise SurefootError(
            f'The path "{path.name}" is parented to the armature, so it would travel too. Clear '
            "its parent, or set Travel to Root Bone."
        )
    for mesh in skin_objects(obj):
        if is_skinned_to(mesh, obj) and mesh not in obj.children_recursive:
            raise SurefootError(
                f'The mesh "{mesh.name}" is not parented to the armature, so it would be left '
                "behind. Parent it, or set Travel to Root Bone."
            )
    return True
