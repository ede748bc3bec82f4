"""Click through the installed extension as an animator would. `make window-test` runs this."""

import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np
from mathutils import Euler, Vector

sys.path.insert(0, str(Path(__file__).parent))
from hands import module, perform


def rig():
    return bpy.data.objects["Dog"]  # undo replaces it, so it is never kept


def state():
    bpy.context.view_layer.update()
    obj = rig()
    scene = bpy.context.scene
    action = obj.animation_data and obj.animation_data.action
    pose = np.array([bone.matrix_basis for bone in obj.pose.bones]).round(5).tolist()
    names = bpy.data.actions.keys(), bpy.data.objects.keys()
    return names, action and action.frame_range[:], scene.frame_current, scene.frame_end, pose


def root_at(frame):
    bpy.context.scene.frame_set(frame)
    return rig().matrix_world @ rig().pose.bones["root"].head


def last_frame():
    return round(rig().animation_data.action.frame_range[1])


def edited(hands):
    """Each edit in the interface is an undo step."""
    with hands.context():
        bpy.ops.ed.undo_push()
    yield from hands.redraw()


def undone_and_redone(hands, before):
    after = state()
    assert after != before
    yield from hands.point_at((0, 0, 0))
    for shift, expected in ((False, before), (True, after)):
        yield from hands.tap("Z", ctrl=True, shift=shift)
        yield from hands.redraw()
        differing = [pair for pair in zip(state(), expected, strict=True) if pair[0] != pair[1]]
        assert not differing, str(differing)[:500]


def stage(hands):
    scene = bpy.context.scene
    demo = module("addon.demo.scene")
    bpy.data.batch_remove(bpy.data.objects)
    scene.collection.objects.link(demo.terrain())
    scene.render.fps = 30
    view = hands.region("WINDOW").data
    view.view_location = (2.6, 0, 0)
    view.view_distance = 6.5
    view.view_rotation = Euler((1.1, 0, -0.3)).to_quaternion()
    hands.area.spaces.active.show_region_ui = True
    yield 0.5
    hands.region().active_panel_category = "Surefoot"
    yield from hands.photograph("start", hands.region())
    with hands.context():
        module("addon.demo.creatures").quadruped(scene.collection).select_set(True)
    points = np.array([(0, 0, 0), (2, 0.6, 0), (4, 0, 0)])
    rig().surefoot.walk.path = demo.bezier_path("Path", points, scene.collection)
    yield from edited(hands)


def draw_a_path(hands):
    walk = rig().surefoot.walk
    path = walk.path.name
    walk.path.hide_set(True)
    hit = module("addon.direct.placing").ground_hit
    above = (Vector((x, np.sin(x), 5)) for x in np.linspace(0, 4, 20))
    places = [hit(rig(), each, Vector((0, 0, -1))) for each in above]
    for ending in ("ESC", "LEFTMOUSE"):
        before = state()
        yield from hands.press("draw_path", wait=False)
        yield from hands.point_at(places[0])
        yield from hands.send("LEFTMOUSE", "PRESS")
        for place in places:
            yield from hands.point_at(place)
        yield from hands.send(ending, "PRESS" if ending == "ESC" else "RELEASE")
        assert not hands.running() and (ending != "ESC" or state() == before)
        yield from hands.send("LEFTMOUSE", "RELEASE")

    points = walk.path.data.splines[0].bezier_points
    assert (points[-1].co - places[-1]).length < 0.05 and len(points) < 10
    yield from hands.photograph("draw-path", hands.area)
    yield from undone_and_redone(hands, before)
    bpy.data.objects.remove(rig().surefoot.walk.path)
    rig().surefoot.walk.path = bpy.data.objects[path]
    bpy.data.objects[path].hide_set(False)
    yield from edited(hands)


def ground_rules(hands):
    with hands.context():
        bpy.ops.mesh.primitive_plane_add(size=6, location=(1, 0, 0.22))
    water = bpy.context.object
    water.name = "Water"
    water.data.materials.append(bpy.data.materials.new("Water"))
    water.data.materials[0].diffuse_color = 0.1, 0.35, 0.8, 0.6
    rig().select_set(True)
    bpy.context.view_layer.objects.active = rig()
    yield from hands.unfold("ground")
    yield from hands.press("add_ground_rule")
    assert [rule.object for rule in bpy.context.scene.surefoot_ground.rules] == [water]
    yield from hands.press("bake_walk")
    root_at(70)
    yield from hands.photograph("ground", hands.area)
    yield from hands.press("remove_ground_rule", across=0.85)
    bpy.data.objects.remove(water)


def live_update(hands):
    """It is an undo step of its own, and what an undo brings back stays."""
    rig().surefoot.route.live_update = True
    yield 0.5
    yield from edited(hands)
    before = last_frame()
    rig().surefoot.waypoints[3].point.location.y += 1
    yield from edited(hands)
    yield from hands.until(lambda: last_frame() != before)
    after = last_frame()

    yield from hands.point_at((0, 0, 0))
    for shift, expected in ((False, before), (False, before), (True, before), (True, after)):
        yield from hands.tap("Z", ctrl=True, shift=shift)
        yield 0.6
        assert last_frame() == expected
    rig().surefoot.route.live_update = False


def first_bake(hands):
    yield from hands.press("setup_rig")
    assert len(rig().surefoot.legs) == 4
    yield from hands.unfold("rig", "fix")
    for facing in (1, -1):
        yield from hands.press("turn_round")
        assert round(rig().surefoot.forward[1]) == facing
    view = hands.region("WINDOW").data
    view.view_location = (0, 0.1, 0.35)
    view.view_distance = 3.2
    view.view_rotation = Euler((1.3, 0, 1.15)).to_quaternion()
    yield from hands.photograph("anatomy", hands.area)
    yield from hands.unfold("rig", "fix", "legs")
    yield from hands.photograph("rig", hands.region())
    view.view_location = (2.6, 0, 0)
    view.view_distance = 6.5
    view.view_rotation = Euler((1.1, 0, -0.3)).to_quaternion()
    rig().surefoot.show_anatomy = False
    yield from hands.choose_job("WALK")
    yield from edited(hands)
    before = state()
    yield from hands.press("bake_walk")  # with no scrolling, in a window 800 high
    yield from undone_and_redone(hands, before)
    assert (root_at(last_frame()).xy - root_at(1).xy).length > 3.8
    root_at(70)
    yield 0.5  # for its speed to be shown
    yield from hands.photograph("first-bake", hands.area)


def automatic_speed(hands):
    """It shows what the bake used, and a click makes that the user's own."""
    walk = rig().surefoot.walk
    yield from hands.until(lambda: module("addon.walk.automatic").automatic_of(rig()))
    before = last_frame()
    yield from hands.press("set_number", across=0.6)
    assert 0.5 < walk.speed < 1.2 and before == last_frame()
    yield from hands.press("set_number", across=0.85)
    assert walk.speed == 0


def go_to_a_fault(hands):
    rig().surefoot.walk.stride = 1.25
    yield from hands.press("bake_walk")
    yield from hands.choose_job("WALK")
    yield from hands.press("jump_to_fault")
    assert (
        bpy.context.scene.frame_current
        == module("addon.actions.checks").check_of(rig()).faults[0][0]
    )
    yield from hands.photograph("fault", hands.area)
    rig().surefoot.walk.stride = 0
    yield from hands.press("bake_walk")
    yield from edited(hands)


def read_a_warning(hands):
    tracks = rig().animation_data.nla_tracks
    track = tracks.new()
    track.is_solo = True
    yield from hands.press("bake_walk")
    check = module("addon.actions.checks").check_of(rig())
    assert check.warnings and not check.faults
    yield from hands.photograph("warning", hands.region())
    track.is_solo = False
    tracks.remove(track)
    yield from hands.press("bake_walk")


def escape_from_a_long_bake(hands):
    walk = rig().surefoot.walk
    before = state()
    walk.speed = 0.0015
    yield from hands.press("bake_walk", wait=False)
    assert hands.running() == ["SUREFOOT_OT_bake_walk"]
    yield from hands.tap("ESC")
    yield from hands.until(lambda: not hands.running(), 10)
    assert state() == before
    walk.speed = 0


def escape_while_a_control_rig_is_played(hands):
    head = rig().pose.bones["head"]
    (skin,) = rig().children
    before = state()
    constraint = head.constraints.new("COPY_SCALE")
    rig().surefoot.walk.speed = 0.02
    constraint.target = rig()
    constraint.subtarget = "root"
    skin.select_set(True)
    with hands.context():
        bpy.ops.view3d.localview(frame_selected=False)
    yield from hands.press("bake_walk", wait=False)
    yield from hands.until(lambda: skin.hide_viewport, 20)
    yield from hands.tap("ESC")
    yield from hands.until(lambda: not hands.running(), 10)
    assert state() == before and skin.select_get()
    assert skin.visible_get(viewport=hands.area.spaces.active)
    with hands.context():
        bpy.ops.view3d.localview(frame_selected=False)
    head.constraints.remove(constraint)
    skin.select_set(False)
    rig().surefoot.walk.speed = 0


def character(hands):
    presets = module("addon.walk.presets")
    plain = last_frame()
    with hands.context():
        presets.load_preset(rig(), presets.preset_named("Trudge"))
    yield from hands.unfold("walk", "character")
    yield from hands.press("bake_walk")
    assert last_frame() > 1.3 * plain
    root_at(130)
    yield from hands.photograph("character", hands.area)
    with hands.context():
        presets.load_preset(rig(), presets.preset_named("Plain"))


def own_preset(hands):
    presets = module("addon.walk.presets")
    walk = rig().surefoot.walk
    walk.moods.proud = 0.5
    with hands.context():
        bpy.ops.surefoot.add_walk_preset(name="My Strut")
        file = presets.preset_named("My Strut")
        walk.moods.proud = 0
        bpy.ops.surefoot.load_walk_preset(filepath=str(file))
    assert walk.moods.proud == 0.5
    walk.moods.proud = 0

    yield from hands.choose_job("WALK")
    for answer in ("ESC", "RET"):
        yield from hands.press("add_walk_preset", across=0.85)
        yield from hands.redraw()
        yield from hands.tap(answer)
        yield from hands.redraw()
        assert file.exists() == (answer == "ESC")
    assert not presets.chosen


def retarget(hands):
    """Onto a smaller dog, from this one."""
    creatures = module("addon.demo.creatures")
    with hands.context():
        pup = module("addon.demo.modelling").build(
            "Pup", creatures.DOG, (0.75, 0.62, 0.42), bpy.context.scene.collection
        )
    pup.scale = (0.7, 0.7, 0.7)
    pup.location = (0.2, -1.2, 0)
    pup.surefoot.retarget.source = rig()
    yield from hands.choose_job("CLIPS")
    yield from hands.press("retarget")
    assert pup.animation_data.action.frame_range[1] == last_frame()
    pup.surefoot.show_anatomy = False
    root_at(45)
    yield from hands.photograph("retarget", hands.area)
    bpy.data.batch_remove([pup, *pup.children])
    bpy.context.view_layer.objects.active = rig()
    rig().select_set(True)


def game_set(hands):
    game = rig().surefoot.game
    game.directions = game.turns = game.styles = False
    yield from hands.choose_job("GAME")
    yield from hands.press("bake_locomotion_set")
    assert "Run Stop" in game.moves
    yield from hands.photograph("game", hands.area)


def solver_weights(hands):
    with hands.context():
        bpy.ops.surefoot.add_effector(bone="head", depth=2)
    effector = rig().surefoot.effectors[0]
    effector.target.location = (3, -3, 1.5)
    effector.in_walk = True
    effector.weight = 0
    effector.look_weight = 1
    yield from hands.unfold("walk_solver")
    yield from hands.drag_slider("regularizer_weight", 50)
    assert 0.002 < rig().surefoot.solver.regularizer_weight < 1

    yield from hands.press("bake_walk")
    root_at(70)
    yield from hands.photograph("solver", hands.area)
    rig().surefoot.solver.property_unset("regularizer_weight")
    with hands.context():
        bpy.ops.surefoot.remove_effector()


def own_clip(hands):
    walk = rig().surefoot.walk
    with hands.context():
        bpy.ops.surefoot.bake_cycle()
    walk.source_action = rig().animation_data.action
    yield from hands.unfold("clip", "analysis")
    yield from hands.press("analyse_clip")
    assert 15 < walk.clip.length < 40
    yield from hands.press("bake_walk")
    assert (root_at(last_frame()).xy - root_at(1).xy).length > 3.8
    root_at(60)
    yield from hands.photograph("clip", hands.area)
    walk.gait = "TROT"
    yield from hands.unfold("walk", "body")
    yield from hands.photograph("dimmed", hands.region())
    walk.gait = "AUTO"
    walk.source_action = None


def drive(hands, picture="drive"):
    yield from hands.choose_job("WALK")
    root_at(1)
    yield from edited(hands)
    for ending in ("ESC", "RET"):
        before = state()
        yield from hands.press("drive", wait=False, across=0.7)
        yield from hands.send("W", "PRESS")
        yield from hands.until(lambda: bpy.context.scene.frame_current > 45)
        yield from hands.send("W", "RELEASE")
        yield from hands.photograph(picture)
        yield from hands.tap(ending)
        yield from hands.until(lambda: not hands.running())
        assert ending == "RET" or state() == before
    yield from undone_and_redone(hands, before)
    assert "Drive" in rig().animation_data.action.name and root_at(last_frame()).x > 0.5


def waypoints(hands):
    rig().surefoot.walk.path = None
    places = [(0, 0, 0), (0.5, -2, 0), (3, -1.5, 0.3), (4, 1, 0.1)]
    hands.region("WINDOW").data.view_location = (2.6, 0, 0)
    yield from edited(hands)
    before = state()
    yield from hands.unfold("waypoints")
    for ending in ("ESC", "RET"):
        yield from hands.press("place_waypoints", wait=False)
        for place in places:
            yield from hands.point_at(place)
            yield from hands.tap("LEFTMOUSE")
        yield from hands.tap(ending)
        assert ending == "RET" or state() == before
    yield from undone_and_redone(hands, before)
    items = rig().surefoot.waypoints
    assert np.allclose(
        [item.point.location.xy for item in items], np.array(places)[:, :2], atol=0.6
    )
    items[1].weights[0].style = "SNEAK"
    items[2].weights[0].style = "EAT"
    items[2].hold = 2
    yield from hands.press("bake_walk")
    assert (root_at(last_frame()).xy - items[3].point.location.xy).length < 0.1
    root_at(round(0.62 * last_frame()))
    yield from hands.photograph("directing", hands.area)

    yield from hands.point_at(items[1].point.location)
    yield from hands.tap("LEFTMOUSE")
    yield from hands.until(lambda: rig().surefoot.active_waypoint == 1, 10)
    items[1].point.select_set(False)
    rig().select_set(True)
    bpy.context.view_layer.objects.active = rig()


def correction(hands):
    root_at(40)
    head = rig().pose.bones["head"]
    head.rotation_quaternion.x += 0.2
    wanted = head.rotation_quaternion.normalized()
    yield from hands.unfold("corrections")
    yield from hands.press("add_correction")
    root_at(40)
    assert len(rig().surefoot.fields[0].examples) == 1
    assert head.rotation_quaternion.rotation_difference(wanted).angle < 0.03
    yield from hands.photograph("correction", hands.area)
    rig().surefoot.show_plot = False


def planned_route(hands):
    bpy.context.scene.cursor.location, before = (5, 2, 0), state()
    yield from hands.unfold("planner")
    yield from hands.press("plan_route")
    assert np.allclose(rig().surefoot.waypoints[-1].point.location.xy, (5, 2))
    yield from undone_and_redone(hands, before)


def crowd(hands):
    with hands.context():
        other = module("addon.demo.creatures").spider(bpy.context.scene.collection)
        other.surefoot.walk.path = bpy.data.objects["Path"]
        bpy.ops.surefoot.setup_rig()
    for each in (other, rig()):
        each.select_set(True)
    bpy.context.view_layer.objects.active = rig()
    yield from hands.choose_job("CROWD")
    yield from hands.press("bake_crowd")
    assert "Walk" in other.animation_data.action.name
    root_at(70)
    yield from hands.photograph("crowd", hands.area)
    bpy.data.batch_remove([other, *other.children])


def imported_clips(hands):
    folder = tempfile.mkdtemp()
    with hands.context():
        bpy.ops.export_anim.bvh(filepath=f"{folder}/walk.bvh", frame_end=last_frame())
    yield from hands.choose_job("CLIPS")
    yield from hands.press("import_clips", wait=False)
    yield from hands.choose_folder(folder)
    yield from hands.until(lambda: rig().surefoot.training.clips and not hands.running())
    assert rig().surefoot.training.clips[0].action.name == "walk"
    rig().surefoot.training.clips.clear()


def solve_pose(hands):
    rig().animation_data.action = None
    rig().surefoot.route.show_route = rig().surefoot.show_plot = False
    yield from hands.unfold("pose")
    yield from hands.press("pin_body")
    rig().surefoot.solver.live = False
    effector = rig().surefoot.effectors[0]
    effector.target.location.z += 0.1
    yield from edited(hands)
    before = state()
    yield from hands.press("solve_pose")
    reached = rig().matrix_world @ rig().pose.bones[effector.bone].head
    assert (reached - effector.target.location).length < 0.02
    yield from undone_and_redone(hands, before)
    view = hands.region("WINDOW").data
    view.view_location = reached
    view.view_distance = 3
    yield from hands.photograph("posing", hands.area)


def training(hands):
    settings = rig().surefoot.training
    background = module("addon.neural.background")
    settings.size = "SMALL"
    settings.effort = 0.3
    settings.make_styles = False
    yield from hands.choose_job("TRAIN")
    yield from hands.press("train_controller", wait=False)
    yield from hands.choose_folder(tempfile.mkdtemp())
    yield from hands.until(lambda: (now := background.running()) and now.progress.done > 0.1, 200)
    yield from hands.photograph("learning", hands.area)
    yield from hands.press("stop_training")
    stopped = background.training_of(rig())
    assert stopped.state == "STOPPED" and not rig().surefoot.walk.model_path
    yield from hands.photograph("stopped", hands.region())
    with hands.context():
        bpy.ops.surefoot.train_controller("INVOKE_DEFAULT", filepath=stopped.filepath)
    yield from hands.until(lambda: rig().surefoot.walk.controller == "NEURAL", 300)
    yield from hands.unfold("walk")
    yield from hands.press("bake_walk")
    assert "Walk" in rig().animation_data.action.name
    yield from drive(hands, "neural-drive")


def save(hands):
    bpy.ops.wm.save_as_mainfile(filepath=str(hands.pictures / "tour.blend"))
    yield 0


perform(
    stage, draw_a_path, first_bake, automatic_speed, go_to_a_fault, read_a_warning, ground_rules,
    escape_from_a_long_bake, escape_while_a_control_rig_is_played, character, own_preset,
    solver_weights, retarget, game_set, own_clip, drive, waypoints, live_update, correction,
    planned_route, crowd, imported_clips, solve_pose, training, save,
)  # fmt: skip
