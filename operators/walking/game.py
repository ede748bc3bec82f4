"""Make a game's locomotion set, and export it."""

from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Object

from ...addon.game import baking, exporting, root_bone
from ...addon.game.textures import texture_warnings
from ...addon.neural.models import user_path
from ...addon.props.root import settings_of
from ...core.progress import Job, done
from ..base import ArmatureOperator, BrowsingOperator, LongOperator, lacks_legs


class SUREFOOT_OT_bake_locomotion_set(LongOperator):
    """Bake an action for each move that is ticked, in place of those of the last set"""

    bl_idname = "surefoot.bake_locomotion_set"
    bl_label = "Bake Locomotion Set"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def job(self, obj: Object) -> Job[None]:
        self.conclude(*(yield from baking.bake_set(obj)))


class SUREFOOT_OT_add_root_bone(ArmatureOperator):
    """Add a bone on the floor that carries all the others, for the journey to be keyed on"""

    bl_idname = "surefoot.add_root_bone"
    bl_label = "Add Root Bone"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj) or ("" if root_bone.lacks_root(obj) else "The rig has one already")

    def run(self, obj: Object) -> None:
        root_bone.add_root_bone(obj)


class SUREFOOT_OT_export_locomotion_set(BrowsingOperator):
    """Write the character and its set to a .glb, .gltf or .fbx file, with their speeds as JSON"""

    bl_idname = "surefoot.export_locomotion_set"
    bl_label = "Export Set"

    filepath: StringProperty(
        name="File", description="Its ending chooses the format", subtype="FILE_PATH"
    )
    filter_glob: StringProperty(default="*.glb;*.gltf;*.fbx", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if settings_of(obj).game.moves else "Press Bake Locomotion Set first"

    def suggest(self, context: Any) -> None:
        self.filepath = f"{bpy.path.clean_name(context.object.name)}.glb"

    def job(self, obj: Object) -> Job[None]:
        file = user_path(self.filepath)
        self.conclude(exporting.export_set(obj, file), texture_warnings([obj], file))
        return done(None)


CLASSES = (
    SUREFOOT_OT_bake_locomotion_set,
    SUREFOOT_OT_add_root_bone,
    SUREFOOT_OT_export_locomotion_set,
)
