"""Where a character is seen to stand when the scene starts."""

from ...core.anatomy.rig import Rig
from ...core.maths.arrays import Array, inverse_affine, scaling
from ...core.plan.change import body_motion
from ..actions.bakes import posing_bake, record_of
from ..blender.armature import Armature
from ..blender.safeguard import frame_borrowed
from ..blender.timing import first_frame, show_frame


def first_place(armature: Armature, rig: Rig) -> Array:
    """The body's frame (4, 4), in leg lengths. A bake may have taken it far from its object."""
    if not record_of(posing_bake(armature.object)):
        return scaling(1 / rig.size) @ inverse_affine(rig.to_body)
    with frame_borrowed():
        show_frame(first_frame())
        return body_motion(rig, scaling(1 / rig.size) @ armature.world @ armature.matrices())
