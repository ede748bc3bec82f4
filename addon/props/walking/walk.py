"""The settings of a walk, as saved on an armature object."""

import math
from typing import Any

import bpy

from ...blender import compat
from ...blender.timing import first_frame, last_frame
from ..declaring import (
    FIXED,
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    PointerProperty,
    StringProperty,
    frame,
    highlight,
    seed,
    share,
    switch,
    weight,
)
from . import named
from .clips import SurefootClip, SurefootCycle, moves_this_rig

IRREGULARITY = 0.25
# How it moves, as against where and when it goes, and how it is keyed
MANNER_SETTINGS = (
    "controller", "speed", "stride", "step_height", "stance_width", "gait", "irregularity",
)  # fmt: skip

# Files store the numbers of enum items, so these never change.
GAITS = [
    ("AUTO", "Automatic", "Choose by speed, and change as the speed does", 0),
    ("WALK", "Walk", "Use each leg's own lift and landing times", 1),
    ("RUN", "Run", "The usual fast gait for these legs", 2),
    ("TROT", "Trot", "Four legs: diagonal pairs move together", 3),
    ("PACE", "Pace", "Four legs: each side moves together", 4),
    ("CANTER", "Canter", "Four legs: three beats", 5),
    ("GALLOP", "Gallop", "Four legs: whichever gallop suits the animal", 6),
    ("ROTARY", "Rotary Gallop", "Four legs: the feet fall round the body, as a dog's do", 12),
    ("TRANSVERSE", "Transverse Gallop", "Four legs: both pairs lead alike, as a horse's do", 13),
    ("BOUND", "Bound", "Four legs: the hind pair, then the front pair", 7),
    ("TRIPOD", "Tripod", "Six or more legs: two sets take turns", 8),
    ("RIPPLE", "Ripple", "Six or more legs: overlapping waves down each side", 9),
    ("WAVE", "Wave", "Six or more legs: one leg at a time", 10),
    ("ALTERNATING", "Alternating", "Six or more legs: two loose sets, as spiders walk", 11),
]
CONTROLLERS = [
    ("GAIT", "Gait", "Step in the order of a gait, evenly along the whole route", 0),
    (
        "REACTIVE",
        "Reactive",
        "Step as the feet fall behind, which suits sudden moves and tight corners",
        1,
    ),
    ("NEURAL", "Neural", "Move as the clips did that a model was trained on", 2),
]
CLIMBS = [
    ("AUTO", "Automatic", "Climb if the path runs along a wall or under a ceiling", 0),
    ("NEVER", "Never", "Stay upright, and read the path as seen from above", 1),
    ("ALWAYS", "Always", "Cling to whatever surface is nearest to the path", 2),
]
TRAVELS = [
    ("ROOT", "Root Bone", "The root bone travels and the object stays where it is", 0),
    ("OBJECT", "Object", "The armature object travels", 1),
]
ENTRIES = [
    ("STANDING", "Standing", "Stand in the first frame, and set off", 0),
    ("MOVING", "Moving", "Be in mid-stride in the first frame", 1),
    ("MATCH", "Match", "Leave from the rig's own animation", 2),
]
EXITS = [
    ("STANDING", "Standing", "Come to a stand by the last frame", 0),
    ("MOVING", "Moving", "Be in mid-stride in the last frame", 1),
    ("MATCH", "Match", "Arrive in the rig's own animation", 2),
]
OUTPUTS = [
    ("ACTION", "Action", "Assign the walk as the rig's action", 0),
    ("STRIP", "NLA Strip", "Keep the walk in a strip, so that layers above it outlive a bake", 1),
]
KEY_SPACINGS = [
    ("EVERY_FRAME", "Every Frame", "Key every channel that moves, in every frame", 0),
    (
        "REDUCED",
        "Reduced",
        "Key contacts, passing poses and extremes, with Bézier curves between",
        1,
    ),
]


def _amount(name: str, description: str, high: float = 3.0) -> Any:
    return FloatProperty(
        name=name, description=description, default=1.0, min=0.0, max=high,
        soft_max=min(high, 2.0), subtype="FACTOR",
    )  # fmt: skip


def _mood(name: str, description: str) -> Any:
    return FloatProperty(name=name, description=description, min=0.0, max=1.0, subtype="FACTOR")


def _step_length(name: str, description: str) -> Any:
    return FloatProperty(name=name, description=description, min=0.0, max=1e6, unit="LENGTH")


class SurefootAmounts(bpy.types.PropertyGroup):
    foot_roll: _amount("Foot Roll", "Land on the heel and leave from the toe", 1.5)
    bounce: _amount("Bounce", "Rise and fall with each step")
    sway: _amount("Sway", "Shift the weight from side to side")
    twist: _amount("Hip Twist", "Turn the hips with the stride")
    counter_turn: _amount("Counter-turn", "Turn the chest against the hips")
    steady_head: _amount("Steady Head", "Keep the head level and looking along the path", 1.0)
    arms_down: _amount("Arms Down", "Lower arms that stand in a T-pose or an A-pose", 1.0)
    arm_swing: _amount("Arm Swing", "Swing each arm against its leg")
    lean: _amount("Lean", "Lean into turns, slopes and speed")
    spine_bend: _amount("Spine Bend", "Bend a long back along the path and over the ground", 1.0)
    tail: _amount("Tail", "Let the tail follow the path and swing")
    ease: FloatProperty(
        name="Start and Stop",
        description="Time taken to reach full speed from standing, and to stop",
        default=1.0, min=0.5, max=3.0, soft_max=2.0, subtype="FACTOR", options=FIXED,
    )  # fmt: skip


class SurefootMoods(bpy.types.PropertyGroup):
    tired: _mood("Tired", "Slow and slumped, with dragging feet")
    proud: _mood("Proud", "Head and tail high, with long, lifted steps")
    heavy: _mood("Heavy", "Slow and wide, sinking into each step")
    timid: _mood("Timid", "Drawn in and crouching, with short, careful steps")
    bouncy: _mood("Bouncy", "Quick and springy, with high feet")
    relaxed: _mood("Relaxed", "Unhurried and loose, swaying as it goes")
    stealthy: _mood("Stealthy", "Low and slow, with long, high, careful steps")


class SurefootMask(bpy.types.PropertyGroup):
    bone: StringProperty(name="Bone", description="A bone that the bake leaves to your own keys")
    children: switch("Children", "Leave out the bones below it too", True)


def _can_lead(walk: Any, obj: bpy.types.Object) -> bool:
    return bool(obj != walk.id_data)


def _on_use_range(walk: Any, context: Any) -> None:
    """A range that has never been set starts as the scene's."""
    for name, suggested in (("frame_start", first_frame()), ("frame_end", last_frame())):
        if walk.use_range and not walk.is_property_set(name):
            setattr(walk, name, suggested)


class SurefootWalk(bpy.types.PropertyGroup):
    controller: EnumProperty(
        name="Controller", description="What decides the steps", items=CONTROLLERS, options=FIXED
    )
    climb: EnumProperty(
        name="Climb",
        description="Whether to walk on walls and ceilings",
        items=CLIMBS,
        options=FIXED,
    )
    copy_turn: switch("Turn with It", "Turn as the followed object does, and not the way it goes")
    model_path: StringProperty(
        name="Model", description="The file that Train Controller made", subtype="FILE_PATH",
        options=compat.RELATIVE_PATH,
    )  # fmt: skip
    control: share("Control", "How closely it keeps to the route. Less is looser and livelier", 0.6)
    correction: share("Correction", "How far the network may bend the way ahead to suit it", 0.6)
    path: PointerProperty(
        name="Path",
        description="The curve or Grease Pencil stroke to follow, or any animated object. "
        "Empty takes the waypoints, or walks straight ahead",
        type=bpy.types.Object,
        poll=_can_lead,
    )
    ground: PointerProperty(
        name="Ground",
        description="What to walk on. Empty uses all that is rendered, or else a level floor",
        type=bpy.types.Collection,
    )
    idle_action: PointerProperty(
        name="Idle",
        description="An action whose first frame is the standing pose. Empty uses the current "
        "pose or the rest pose, whichever stands better",
        type=bpy.types.Action,
    )
    source_action: PointerProperty(
        name="Clip",
        description="A walk or run of your own to fit to the path. Empty generates one",
        type=bpy.types.Action,
        poll=moves_this_rig,
    )
    clip: PointerProperty(type=SurefootClip)
    clips: CollectionProperty(type=SurefootCycle)
    active_clip: highlight("Cycle")
    speed: FloatProperty(
        name="Speed",
        description="Distance per second. 0 is the natural speed for these legs. When keyed, "
        "0 stands still and less goes back along the path",
        min=-1e6,
        soft_min=0.0,
        max=1e6,
        unit="VELOCITY",
    )
    stride: _step_length(
        "Stride", "Distance between two footfalls of one foot. 0 suits it to the speed"
    )
    step_height: _step_length("Step Height", "How far a sole clears the ground. 0 is natural")
    gait: EnumProperty(
        name="Gait", description="The order in which the feet fall", items=GAITS, options=FIXED
    )
    facing: FloatProperty(
        name="Facing",
        description="The body's turn from the path: 90° walks sideways and 180° backward. "
        "Can be keyed",
        min=-1e3,
        max=1e3,
        soft_min=-math.pi,
        soft_max=math.pi,
        subtype="ANGLE",
    )
    end_turn: FloatProperty(
        name="End Turn",
        description="Turn on the spot by this much at the end. With no path, only turn",
        min=-1e2,
        max=1e2,
        subtype="ANGLE",
        options=FIXED,
    )
    travel: EnumProperty(
        name="Travel", description="What moves along the path", items=TRAVELS, options=FIXED
    )
    use_markers: BoolProperty(
        name="Footfall Markers",
        description="Give the action a pose marker, named after the foot, at each footfall",
        options=FIXED,
    )
    show_footprints: BoolProperty(
        name="Footprints",
        description="After a bake, show each foothold as an empty. Move or turn one and bake again",
        options=FIXED,
    )
    footprints: PointerProperty(type=bpy.types.Collection, options={"HIDDEN"})
    amounts: PointerProperty(type=SurefootAmounts)
    moods: PointerProperty(type=SurefootMoods)
    stance_width: FloatProperty(
        name="Stance Width",
        description="How much farther apart the left and right feet walk. Less than 0 is narrower",
        min=-1e6,
        max=1e6,
        step=1,
        unit="LENGTH",
    )
    irregularity: share(
        "Irregularity", "How much each step differs from the last. Loops have none", IRREGULARITY
    )
    seed: seed("Another number gives other irregularities")
    use_range: BoolProperty(
        name="Frame Range",
        description="Bake just these frames, and cover the route in them",
        options=FIXED,
        update=_on_use_range,
    )
    frame_start: frame("Start", "The walk's first frame", 1)
    frame_end: frame("End", "The walk's last frame", 250)
    entry: EnumProperty(
        name="Entry", description="How the walk begins", items=ENTRIES, options=FIXED
    )
    exit: EnumProperty(name="Exit", description="How the walk ends", items=EXITS, options=FIXED)
    entry_phase: share("Phase", "Where in its stride it starts. The first leg lands at 0 and at 1")
    use_exit_phase: switch("Choose Phase", "Lengthen or shorten the steps to leave in this phase")
    exit_phase: share("Phase", "Where in its stride it leaves. The first leg lands at 0 and at 1")
    output: EnumProperty(
        name="Output", description="Where the keys go", items=OUTPUTS, options=FIXED
    )
    key_spacing: EnumProperty(
        name="Keys", description="Which frames are keyed", items=KEY_SPACINGS, options=FIXED
    )
    key_tolerance: share(
        "Tolerance",
        "How far reduced keys may move a joint, in leg lengths. Planted feet always hold",
        0.005, most=0.05, least=0.0005,
    )  # fmt: skip
    look_target: PointerProperty(
        name="Look At",
        description="An object for the eyes, the head and the chest to turn to",
        type=bpy.types.Object,
        poll=_can_lead,
    )
    look_weight: weight("Weight", "How much it looks at that object. Can be keyed")
    masks: CollectionProperty(type=SurefootMask)
    active_mask: highlight("Mask")

    def reset_manner(self) -> None:
        """The presets that come with Surefoot start from this."""
        walk: Any = self
        groups = [
            (walk, MANNER_SETTINGS),
            *((x, x.__annotations__) for x in (walk.amounts, walk.moods)),
        ]
        for group, names in groups:
            for name in names:
                setattr(group, name, group.bl_rna.properties[name].default)

    def use_names(self, names: dict[str, Any]) -> None:
        """A preset that the user has saved ends with this."""
        named.use_names(self, names)
