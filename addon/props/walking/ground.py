"""`Scene.surefoot_ground`: where the user overrules what counts as ground.

It is kept on the scene, so that it can name objects that are linked from another file.
"""

from typing import Any, cast

import bpy

from ..declaring import FIXED, CollectionProperty, EnumProperty, highlight, object_field
from ..versioning import format_property

# Files store the numbers of enum items, so these never change.
ROLES = [
    ("IGNORED", "Not Ground", "Feet go through it, and through all that it instances", 0),
    ("GROUND", "Ground", "Feet stand on it with no warning, but still go through its grass", 1),
    (
        "SOLID",
        "Solid Ground",
        "Feet stand on all of it and all that it instances, however small",
        2,
    ),
    ("SURFACE", "Surface Only", "Feet stand on it, but go through all that it instances", 3),
]


class SurefootGroundRule(bpy.types.PropertyGroup):
    object: object_field("Object", "A mesh, an instancer, or an object that is instanced")
    role: EnumProperty(
        name="Counts As", description="What the feet do there", items=ROLES, options=FIXED
    )


class SurefootGround(bpy.types.PropertyGroup):
    format: format_property()
    rules: CollectionProperty(type=SurefootGroundRule)
    active_rule: highlight("Rule")


def ground_of(scene: Any) -> SurefootGround:
    return cast(SurefootGround, scene.surefoot_ground)


CLASSES = (SurefootGroundRule, SurefootGround)
