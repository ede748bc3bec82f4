"""Each operator is failed, stopped, undone and redone."""

import dis
import sys
from collections import Counter
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path

import bpy
import numpy as np
import pytest
from mathutils import Vector

import surefoot
from support.checkout import ROOT
from support.file_state import everything
from support.scenes.scenery import floor, link
from support.scenes.workshop import furnish
from support.walking import ready, steer
from surefoot.addon.demo.creatures import DOG, PERSON
from surefoot.addon.direct.placing import Placer
from surefoot.addon.neural import examples
from surefoot.core.direct.locomotion import GROUPS
from surefoot.core.errors import SurefootError
from surefoot.operators import base

ADDON = str(Path(surefoot.__file__).parent / "addon")
# The first three need a window, and the others change only files. Each has a test of its own.
ELSEWHERE = {"drive", "place_waypoints", "draw_path", "stop_training", "add_walk_preset"}
ELSEWHERE |= {"export_locomotion_set", "open_manual", "select_rig"}
OPERATORS = sorted(set(dir(bpy.ops.surefoot)) - ELSEWHERE)
SLOW = {"add_demo_scene", "train_controller", "export_features", "bake_reach", "plan_route"}
SLOW |= {"label_clips", "import_clips", "bake_three_point", "plant_feet", "retarget"}
SLOW |= {"find_pairs", "bake_locomotion_set"}
PLAY_THE_SCENE = [x for x in OPERATORS if x.startswith(("bake_", "import_", "lock_", "label_"))]
WITH_CALLBACKS = ("live.py", "route.py", "walking/direct.py")
UPDATE_CALLBACKS = ("_on_highlight", "_on_use_range")
ON_SELECTION = ("add_leg", "make_leg", "unmake_leg", "set_joint_type")
ARGUMENTS = {
    "add_chain": {"bone": "hand.L"},
    "add_effector": {"bone": "hand.R"},
    "add_mask": {"bone": "hand.L"},
    "bake_ik": {"frame_start": 28, "frame_end": 33},
    "retarget": {"source": "Source"},
    "set_forward": {"direction": "+X"},
    "set_number": {"path": "walk.speed", "value": 0.7},
    "load_walk_preset": {"filepath": str(ROOT / "presets/surefoot/walk/Sneak.py")},
    "set_style": {"path": "waypoints[0].weights[0].style", "style": "SNEAK"},
}


class Injected(Exception):
    pass


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("workshop")
    bpy.ops.wm.read_homefile(use_empty=True)
    obj = furnish()
    bystander = link("Bystander", obj.data.copy())
    bpy.context.view_layer.update()
    bystander.keyframe_insert("location")
    bystander.pose.bones["head"].keyframe_insert("rotation_quaternion")
    bpy.ops.export_anim.bvh(filepath=str(made / "walk.bvh"), frame_start=1, frame_end=40)
    bpy.ops.surefoot.bake_ik(frame_start=29, frame_end=33)  # so that baking again replaces one
    bpy.ops.wm.save_as_mainfile(filepath=str(made / "bake_ik.blend"))
    bpy.ops.surefoot.bake_walk()
    obj.surefoot.walk.speed = obj.surefoot.walk.clip.speed = 1.0
    bpy.ops.wm.save_as_mainfile(filepath=str(made / "shop.blend"))
    with_strips(obj, made)
    obj = bpy.context.object
    obj.surefoot.walk.source_action.copy().name = "Idle"
    bpy.data.actions["Idle"].use_fake_user = True
    del bpy.data.actions["Idle"]["surefoot_bake"]
    obj.surefoot.walk.source_action = None
    obj.surefoot.walk.stride = 5.0
    obj.surefoot.waypoints.clear()
    bpy.ops.surefoot.bake_walk()
    for name in ("use_idle", "jump_to_fault"):
        bpy.ops.wm.save_as_mainfile(filepath=str(made / f"{name}.blend"))
    return made


def with_strips(obj, folder):
    """Save the files for the operators that need them, and open the plain one again."""
    source = obj.surefoot.retarget.source = link("Source", obj.data.copy())
    bpy.context.view_layer.update()
    for frame in (1, 8):
        source.pose.bones["head"].rotation_quaternion.x = 0.03 * frame
        source.pose.bones["head"].keyframe_insert("rotation_quaternion", frame=frame)
    for name in ("retarget", "find_pairs"):
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / f"{name}.blend"))

    bpy.ops.surefoot.add_mask(bone="hand.L")
    bpy.ops.surefoot.add_walk()
    bpy.ops.surefoot.add_cycle()
    for name in ("remove_mask", "remove_walk", "remove_cycle"):
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / f"{name}.blend"))

    obj.surefoot.active_walk = 0
    bpy.ops.surefoot.add_polish_layer()
    obj.pose.bones["pelvis"].location.x += 0.05
    obj.pose.bones["pelvis"].keyframe_insert("location")
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "plant_feet.blend"))

    for name in GROUPS:
        setattr(obj.surefoot.game, name, name == "walk")
    bpy.ops.surefoot.bake_locomotion_set()
    obj.surefoot.game.root_motion = True
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "bake_locomotion_set.blend"))
    obj.surefoot.body = "root"  # which is then no root of its own
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "add_root_bone.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "shop.blend"))


@pytest.fixture(params=OPERATORS)
def trial(request, folder, monkeypatch):
    """The operator's name, a function that opens the scene, and one that runs it."""
    name = request.param
    monkeypatch.setattr(examples, "PRACTICE_MINUTES", 0.1)
    arguments = ARGUMENTS.get(name, {})
    if name in ("train_controller", "export_features"):
        arguments = {"filepath": str(folder / f"{name}.npz")}
    elif name == "import_clips":
        arguments = {"directory": str(folder)}

    def reopen():
        file = folder / f"{name}.blend"
        bpy.ops.wm.open_mainfile(filepath=str(file if file.exists() else folder / "shop.blend"))
        if name == "add_demo_scene":
            bpy.ops.object.mode_set(mode="OBJECT")
        bpy.context.view_layer.update()
        bystander = bpy.data.objects["Bystander"]
        bystander.location.x += 1
        for obj in (bpy.context.object, bystander):
            obj.pose.bones["head"].rotation_quaternion.x += 0.1
        return everything()

    return name, reopen, lambda *how: getattr(bpy.ops.surefoot, name)(*how, **arguments)


def is_starting(frame):
    """An error put into a generator as it resumes would skip its `finally`, as no real one does."""
    operation, reason = frame.f_code.co_code[frame.f_lasti : frame.f_lasti + 2]
    return frame.f_code.co_name[0] != "<" and dis.opname[operation] == "RESUME" and not reason % 4


@contextmanager
def stages(fail_at=None):
    """A stage is a call to one of the add-on's functions. They end where the work is committed."""
    seen = []
    counts = Counter()
    begun = []

    in_callback = []

    def until_it_returns(frame, event, _):
        if event == "return":
            in_callback.pop()
        return until_it_returns

    def on_call(frame, event, _):
        code = frame.f_code
        if code.co_qualname == "_Ledger.commit":
            sys.settrace(None)
        elif code.co_name == "guarded":
            begun.append(code)
        elif code.co_name in UPDATE_CALLBACKS or code.co_filename.endswith(WITH_CALLBACKS):
            if code.co_name.startswith("_on_"):  # Blender swallows the errors of all that it calls
                in_callback.append(code)
                return until_it_returns
        elif code.co_filename.endswith("safeguard.py") or code.co_name == "all_data":
            pass  # the net itself
        elif in_callback:
            pass
        elif begun and code.co_filename.startswith(ADDON) and is_starting(frame):
            counts[code] += 1
            seen.append((code, counts[code]))
            if seen[-1] == fail_at:
                raise Injected
        return None

    sys.settrace(on_call)
    try:
        yield seen
    finally:
        sys.settrace(None)


def chosen(seen, most):
    """The last call of each function; or of too many, more of those near the end."""
    last = sorted({code: i for i, (code, _) in enumerate(seen)}.values())
    picks = (1 - np.linspace(0, 1, most, endpoint=False) ** 2) * (len(last) - 1)
    return [seen[i] for i in (last if len(last) <= most else {last[int(p)] for p in picks})]


def test_a_failure_or_a_stop_at_any_stage_changes_nothing(trial, request, monkeypatch):
    name, reopen, run = trial
    most = 10_000 if request.config.getoption("thorough") else 2 if name in SLOW else 14
    reopen()
    run()  # which fills the caches, so that each run from here on is alike
    reopen()
    slices = []
    with stages() as seen, monkeypatch.context() as patch:
        patch.setattr(base, "finish", slices.extend)
        assert run() == {"FINISHED"}
    before = reopen()
    assert seen
    for stage in chosen(seen, most):
        with stages(stage), pytest.raises(RuntimeError, match="Injected"):
            run()
        assert everything() == before, stage

    for count in np.unique(np.linspace(len(slices), 1, min(most, 40, len(slices))).astype(int)):

        def stop(job, count=count):
            with closing(job):
                assert len(list(islice(job, count))) == count
            raise SurefootError("Stopped")

        monkeypatch.setattr(base, "finish", stop)
        with pytest.raises(RuntimeError, match="Stopped"):
            run()
        assert everything() == before, count


@pytest.mark.parametrize("trial", PLAY_THE_SCENE, indirect=True)
def test_work_that_plays_the_scene_keeps_the_unkeyed_pose_of_another_rig(trial):
    _, reopen, run = trial
    before = reopen()
    assert run() == {"FINISHED"}
    after = everything()
    assert all(after[part] == before[part] for part in ("Bystander", ("Bystander", "pose")))


def test_undo_and_redo(trial):
    name, reopen, run = trial
    reopen()
    bpy.ops.object.mode_set(mode="POSE" if name in ON_SELECTION else "OBJECT")
    # Blender's undo plays the frame again, which drops any pose that has no key.
    bpy.context.object.pose.bones["head"].keyframe_insert("rotation_quaternion")
    bpy.context.scene.frame_set(31)
    before = everything()
    bpy.ops.ed.undo_push()
    assert run("EXEC_DEFAULT", True) == {"FINISHED"}
    after = everything()
    assert after != before or name == "export_features"
    for step, expected in ((bpy.ops.ed.undo, before), (bpy.ops.ed.redo, after)):
        step()
        assert everything() == expected


@pytest.mark.parametrize("parts", [PERSON, DOG])
def test_a_take_that_fails_to_be_kept_changes_nothing(parts):
    floor()
    obj = ready(parts)
    drive = steer(obj, ("W", 12))[0]
    drive.keep()  # so that each run from here on follows a take, and has the same stages
    with stages() as seen:
        drive.keep()
    before = everything()
    for stage in chosen(seen, 8):
        with stages(stage), pytest.raises(Injected):
            drive.keep()
        assert everything() == before, stage


@pytest.mark.parametrize(
    ("act", "x", "y"), [("press", 2, 2), ("press", 0, -0.35), ("delete", 0, -0.7)]
)
def test_a_click_that_fails_to_place_or_delete_a_waypoint_changes_nothing(folder, act, x, y):
    def hovering():
        bpy.ops.wm.open_mainfile(filepath=str(folder / "shop.blend"))
        placer = Placer(bpy.context.object, lambda points: 100 * points[:, :2])
        placer.hover(100 * np.array([x, y]), Vector((x, y, 9)), Vector((0, 0, -1)))
        if act == "press":
            return placer.press
        placer.delete()  # which only disables it, until the tool is finished
        return placer.keep

    click = hovering()
    before = everything()
    with stages() as seen:
        click()
    assert seen and everything() != before
    click = hovering()
    for stage in chosen(seen, 100):
        with stages(stage), pytest.raises(Injected):
            click()
        assert everything() == before, stage


def test_saving_and_removing_a_preset_changes_nothing_in_the_file(folder):
    bpy.ops.wm.open_mainfile(filepath=str(folder / "shop.blend"))
    before = everything()
    for removing in (False, True):
        assert bpy.ops.surefoot.add_walk_preset(name="Brief", remove_name=removing) == {"FINISHED"}
        assert everything() == before
