"""Put other armatures' animation on a rig."""

from typing import cast

import bpy
from bpy.props import StringProperty
from bpy.types import Object

from ...addon.props.root import settings_of
from ...addon.retarget import retargeting
from ...core.errors import SurefootError
from ...core.progress import Job
from ..base import LongOperator


def _source(obj: Object, name: str) -> Object:
    source = bpy.data.objects.get(name) if name else settings_of(obj).retarget.source
    if source is None:
        raise SurefootError(f'There is no object "{name}".' if name else "Choose a Source first.")
    return cast(Object, source)


class SUREFOOT_OT_retarget(LongOperator):
    """Put the animation that the source plays on this rig, as a new action"""

    bl_idname = "surefoot.retarget"
    bl_label = "Retarget"

    source: StringProperty(
        name="Source", description="An armature. Empty takes the panel's", options={"SKIP_SAVE"}
    )

    def job(self, obj: Object) -> Job[None]:
        baked = yield from retargeting.retarget(obj, _source(obj, self.source))
        self.conclude(baked.summary, baked.warnings)


class SUREFOOT_OT_find_pairs(LongOperator):
    """List which of the source's bones each of this rig's follows, in place of any corrections"""

    bl_idname = "surefoot.find_pairs"
    bl_label = "Find Pairs"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if settings_of(obj).retarget.source else "Choose a Source first"

    def job(self, obj: Object) -> Job[None]:
        return retargeting.find_pairs(obj, _source(obj, ""))


CLASSES = (SUREFOOT_OT_retarget, SUREFOOT_OT_find_pairs)
