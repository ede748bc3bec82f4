"""The saved settings of posing: effectors, the solver, the reach and the three-point body."""

from typing import Any

import bpy

from ....core.ik.settings import SolverSettings
from ....core.posture.reach import ReachTiming
from ..declaring import (
    FIXED,
    BoolVectorProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
    highlight,
    object_field,
    seconds,
    share,
    switch,
)

METHODS = [
    ("NEWTON", "Newton", "Every kind of goal, limits, stiffness and inertia. The usual choice", 0),
    ("FABRIK", "FABRIK", "Pulls joints like a rope. For tails and tentacles of ball joints", 1),
    ("CCD", "CCD", "Turns one joint at a time, so the end of the chain does the most", 2),
    ("DLS", "Damped Least Squares", "Spreads the turn along the chain, and is quick", 3),
    ("PSEUDOINVERSE", "Pseudoinverse", "Meets the goal with spare joints near the input pose", 4),
    ("TRANSPOSE", "Transpose", "Pulls the chain as a spring would. Slow to finish", 5),
    ("TWO_BONE", "Two Bone", "An exact arm or leg with one elbow or knee", 6),
]
AXES = [
    (name, name.replace("NEGATIVE_", "-"), f"The {name.replace('NEGATIVE_', 'negative ')} axis", n)
    for n, name in enumerate(("X", "Y", "Z", "NEGATIVE_X", "NEGATIVE_Y", "NEGATIVE_Z"))
]
DEPTH: dict[str, Any] = {
    "name": "Depth",
    "description": "How many bones may turn, counting this one. 0 means all up to the root",
    "default": 2,
    "min": 0,
    "max": 255,
}


WEIGHT_TEXTS = {
    "regularizer_weight": (
        "Regularizer",
        "How strongly bones keep their pose: the present one, or in a walk the idle or the clip's. "
        "Each bone's IK stiffness raises its share",
    ),
    "limiter_weight": (
        "Limiter",
        "How early a joint eases off before the end of its range, such as a knee before it locks "
        "straight. IK limits always hold",
    ),
    "inertia_weight": (
        "Joint Inertia",
        "How strongly joints keep their speed from frame to frame, which smooths a bake",
    ),
    "effector_inertia_weight": (
        "Effector Inertia",
        "How strongly effectors and swinging feet are steadied against sudden changes of speed",
    ),
}


def _weight(name: str, description: str, default: float, useful: float = 10.0) -> Any:
    return FloatProperty(
        name=name, description=description, default=default, min=0.0, max=1e6, soft_max=useful,
        step=1, precision=4, options=FIXED,
    )  # fmt: skip


def _solver_weight(name: str, useful: float) -> Any:
    return _weight(*WEIGHT_TEXTS[name], getattr(SolverSettings, name), useful)


class SurefootEffector(bpy.types.PropertyGroup):
    bone: StringProperty(name="Bone", description="The bone that reaches for the target")
    depth: IntProperty(**DEPTH, options=FIXED)
    target: object_field("Target", "The object to reach")
    pole: object_field("Pole", "An object that the elbow or knee points toward")
    use_tail: switch("Use Tail", "Reach with the bone's tail rather than its head", True)
    offset: FloatVectorProperty(
        name="Offset",
        description="Moves the point that reaches, along the bone's own axes",
        subtype="TRANSLATION",
        min=-1e6,
        max=1e6,
        options=FIXED,
    )
    weight: _weight("Position", "How strongly the bone is pulled to the target", 1.0)
    normal_weight: _weight("Normal", "How strongly an axis of the bone follows the target's", 0.0)
    orientation_weight: _weight("Orientation", "How strongly the bone turns with the target", 0.0)
    look_weight: _weight("Look At", "How strongly an axis of the bone points at the target", 0.0)
    pole_weight: _weight("Pole Weight", "How strongly the elbow or knee turns to the pole", 1.0)
    in_walk: switch("In Walk", "Reach for the target while walking, with the feet still planted")
    influence: FloatProperty(
        name="Influence",
        description="How far a walk's own motion gives way to the target. Can be keyed",
        default=1.0,
        min=0.0,
        max=1.0,
        subtype="FACTOR",
    )
    normal_axis: EnumProperty(
        name="Axis",
        description="The axis of the bone that Normal lines up with the target's, and Look At aims",
        items=AXES,
        default="Y",
        options=FIXED,
    )


class SurefootSolver(bpy.types.PropertyGroup):
    method: EnumProperty(name="Method", description="The solver", items=METHODS, options=FIXED)
    live: switch("Live", "Solve whenever a target is moved")
    whole_body: switch(
        "Whole Body",
        "Lean, crouch and lift the heels to reach, and keep the arms out of the torso. "
        "On a control rig, move its controls",
    )
    show_limits: switch("Show Limits", "Draw each joint's range in the viewport")
    regularizer_weight: _solver_weight("regularizer_weight", useful=1.0)
    limiter_weight: _solver_weight("limiter_weight", useful=0.1)
    inertia_weight: _solver_weight("inertia_weight", useful=1.0)
    effector_inertia_weight: _solver_weight("effector_inertia_weight", useful=1.0)
    lag_free: switch(
        "Lag-Free Inertia",
        "Look ahead in Bake IK, so that inertia delays nothing. A walk always does",
    )
    ground_weight: _weight("Above Ground", "How strongly the body is kept out of the ground", 0.0)
    balance_weight: _weight(
        "Balance", "How strongly the centre of mass is kept over the planted feet", 0.0
    )
    damping: share(
        "Damping",
        "Shortens the steps near a straight limb, in chain lengths",
        SolverSettings.damping,
    )
    pose_pull: share(
        "Keep Pose",
        "How far each step returns spare joints to the input pose",
        SolverSettings.pose_pull,
    )
    softness: share(
        "Softness",
        "The share of the limb's length over which it eases into full reach, instead of snapping",
        SolverSettings.softness,
        0.5,
    )
    root_translation: BoolVectorProperty(
        name="Move Root",
        description="World axes along which the top bone of a chain may slide",
        subtype="XYZ",
        options=FIXED,
    )
    max_iterations: IntProperty(
        name="Most Iterations",
        description="The most steps in one descent",
        default=SolverSettings.max_iterations,
        min=1,
        max=10_000,
        options=FIXED,
    )
    error: FloatProperty(
        name="Error",
        description="The largest distance left between an effector and its target",
        min=0.0,
        precision=4,
        unit="LENGTH",
        options=FIXED,
    )
    iterations: IntProperty(
        name="Iterations",
        description="Steps taken by the last solve; for a bake, by its hardest frame",
        default=-1,
        min=-1,
        options=FIXED,
    )
    last_solve: StringProperty(options={"HIDDEN"})


class SurefootReachTarget(bpy.types.PropertyGroup):
    target: object_field(
        "Object", "What to press: the face of a mesh, or the origin of anything else"
    )
    hold: seconds("Hold", "How long it is kept pressed", 0.3)


class SurefootReach(bpy.types.PropertyGroup):
    hand: StringProperty(
        name="Hand", description="The hand, finger or paw that presses. Empty takes the nearer hand"
    )
    targets: CollectionProperty(type=SurefootReachTarget)
    active_target: highlight("Target")
    wait: seconds("Wait", "From the scene's first frame until the hand starts", ReachTiming.wait)
    travel: seconds(
        "Travel",
        "The time to move by an arm's length; less for shorter moves",
        ReachTiming.travel,
        0.1,
    )
    press: seconds("Press", "The time to push in, and again to let go", ReachTiming.press, 0.02)
    look: share("Look", "How much the head turns to each target", 1.0)
    step: switch("Step", "Walk over to a target that is out of reach", True)


class SurefootThreePoint(bpy.types.PropertyGroup):
    head: object_field("Head", "The object that the head follows")
    left_hand: object_field("Left Hand", "The object that the left wrist follows")
    right_hand: object_field("Right Hand", "The object that the right wrist follows")


CLASSES = (SurefootEffector, SurefootSolver, SurefootReachTarget, SurefootReach, SurefootThreePoint)
