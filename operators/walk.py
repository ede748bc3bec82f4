"""Bake walks."""

from bpy.types import Object

from ..addon import walking
from ..addon.properties import settings_of
from ..core.progress import Job
from .base import LongOperator


class SUREFOOT_OT_bake_walk(LongOperator):
    """Walk the character along the path, into a new action"""

    bl_idname = "surefoot.bake_walk"
    bl_label = "Bake Walk"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if settings_of(obj).legs else "This rig has no legs yet. Press Set Up Rig first"

    def job(self, obj: Object) -> Job[None]:
        baked = yield from walking.bake_walk(obj)
        self.conclude(baked.summary, baked.warnings)


CLASSES = (SUREFOOT_OT_bake_walk,)
