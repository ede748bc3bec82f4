"""Photograph every panel, open and in use, in the file that the tour saved."""

import sys
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parent))
from hands import module, perform


def every_panel(hands):
    obj = bpy.data.objects["Dog"]
    settings = obj.surefoot
    operators = bpy.ops.surefoot
    hands.area.spaces.active.show_region_ui = True
    yield 0.5
    hands.region().active_panel_category = "Surefoot"
    with hands.context():
        for add in ("add_clip", "add_label", "add_goal", "add_threat", "add_reach_target"):
            getattr(operators, add)()
        operators.add_style()
        operators.add_mask(bone="head")
        operators.add_cycle()
    settings.walk.clips[0].action = settings.last_cycle
    with hands.context():
        operators.label_clips()
    settings.legs[0].injury = "LAME"
    obj.data.bones.active = obj.data.bones["hock.L"]
    settings.walk.controller = "GAIT"
    settings.retarget.source = bpy.data.objects.new("Capture", obj.data)
    for bone in ("head", "neck", "thigh.L"):
        pair = settings.retarget.pairs.add()
        pair.bone = pair.source = pair.found = bone
    yield from hands.until(lambda: module("addon.walk.automatic").automatic_of(obj))
    families = (
        "rig walk",
        "waypoints",
        "character",
        "shot ground walk_solver",
        "pose",
        "reach three_point",
        "retarget clip lock_feet",
        "game cycle",
        "crowd",
        "training model",
    )
    for names in map(str.split, families):
        yield from hands.unfold(*names, children=True)
        yield from hands.photograph(f"panel-{names[0]}", hands.region())
    unseen = {panel.__name__ for panel in set(hands.panels) - hands.drawn}
    assert unseen == {"SUREFOOT_PT_start", "SUREFOOT_PT_jobs"}, unseen


perform(every_panel)
