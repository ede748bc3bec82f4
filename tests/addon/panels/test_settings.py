import bpy
import numpy as np
import pytest

from support.playback import keys
from support.rigs.bodies import BODIES, creature
from support.scenes.scenery import animated, link, path
from support.settings import visible_settings
from support.walking import bake, ready
from support.waypoints import directed
from surefoot.addon.blender.highlighting import highlight_active
from surefoot.addon.props.walking.clips import moves_this_rig
from surefoot.panels.character import MOVED_PARTS


@pytest.mark.parametrize("body", ["person", "dog", "spider"])
def test_an_amount_is_hidden_just_where_it_would_change_nothing(body):
    obj = ready(BODIES[body], path=path((0, 0), (2, 0), (3, 2)))
    usual = keys(obj, bake(obj))
    amounts = obj.surefoot.walk.amounts
    for name in amounts.__annotations__:
        setattr(amounts, name, 0.5)
        now = keys(obj, bake(obj))
        setattr(amounts, name, 1)
        same = all(
            len(v) == len(now[k]) and np.allclose(v, now[k], atol=1e-5) for k, v in usual.items()
        )
        assert same == (MOVED_PARTS.get(name) in obj.surefoot.lacks.split()), name


def test_every_setting_has_a_tooltip():
    described = [bool(prop.description) for prop in visible_settings()]
    assert len(described) > 50 and all(described)


def test_the_start_panel_selects_a_rig_in_place_of_its_mesh():
    obj = creature()
    skin = bpy.context.view_layer.objects.active = obj.children[0]
    skin.select_set(True)
    bpy.ops.surefoot.select_rig(name=obj.name)
    assert bpy.context.object == obj and bpy.context.selected_objects == [obj]


def test_only_actions_that_move_the_rig_are_offered():
    obj = ready()
    prop = animated(link("Prop"), f1=(0, 0, 0))
    assert moves_this_rig(obj.surefoot.walk, bake(obj))
    assert not moves_this_rig(obj.surefoot.walk, prop.animation_data.action)


def test_selecting_a_waypoint_or_a_target_highlights_its_row():
    obj = directed("person", (0, 0), (2, 0), (4, 0))
    settings = obj.surefoot
    for bone in ("hand.L", "hand.R"):
        bpy.ops.surefoot.add_effector(bone=bone)
    for selected in (settings.waypoints[1].point, settings.effectors[0].target, obj):
        bpy.context.view_layer.objects.active = selected
        highlight_active()  # Blender only sends its messages from a window
    assert (settings.active_waypoint, settings.active_effector) == (1, 0)
