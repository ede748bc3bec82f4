"""The many ways in which Blender may animate a value, chosen at random."""

import bpy

from surefoot.addon.blender import compat


def keyed(obj, path, index, values, frames):
    """Returns the curve."""
    data = obj.animation_data_create()
    if not data.action:
        compat.assign(obj, bpy.data.actions.new(obj.name))
    holder = compat.channels(data.action, obj)
    compat.assign(obj, data.action)
    curve = holder.fcurves.new(path, index=index)
    curve.group = holder.groups.new(path)
    for frame, value in zip(frames, values, strict=True):
        curve.keyframe_points.insert(frame, value)
    return curve


def pushed_down(obj):
    """Returns the strip."""
    data = obj.animation_data
    strip = data.nla_tracks.new().strips.new("Strip", 1, data.action)
    data.action = None
    return strip


def in_meta_strip(obj):
    pushed_down(obj).select = True
    window = bpy.context.window_manager.windows[0]
    area = window.screen.areas[0]
    area.type = "NLA_EDITOR"
    obj.select_set(True)
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
        bpy.ops.nla.meta_add()
    assert obj.animation_data.nla_tracks[-1].strips[0].type == "META"


def _scaled_strip(obj, curve):
    strip = pushed_down(obj)
    strip.scale = 0.7
    strip.repeat = 2


def _added_to_a_strip(obj, curve):
    action = obj.animation_data.action
    pushed_down(obj)
    compat.assign(obj, action.copy())
    obj.animation_data.action_blend_type = "ADD"
    obj.animation_data.action_influence = 0.3


def _driver(obj, curve):
    middle = curve.evaluate(20)
    is_vector = hasattr(obj.path_resolve(curve.data_path), "__len__")
    driver = obj.driver_add(curve.data_path, curve.array_index if is_vector else -1).driver
    driver.expression = f"{middle} * (1 + sin(frame / 20) / 3)"


def _muted_track(obj, curve):
    pushed_down(obj)
    obj.animation_data.nla_tracks[-1].mute = True


def _without_nla(obj, curve):
    pushed_down(obj)
    obj.animation_data.use_nla = False


def _soloed_elsewhere(obj, curve):
    action = obj.animation_data.action
    pushed_down(obj).scale = 2
    compat.assign(obj, action.copy())
    obj.animation_data.nla_tracks[-1].is_solo = True


def _second_slot(obj, curve):
    """Another object has other keys, for longer, in the same action."""
    other = bpy.data.objects.new("A first", None)
    other.animation_data_create().action = action = obj.animation_data.action
    other.animation_data.action_slot = action.slots.new("OBJECT", other.name)
    keyed(other, "location", 0, (5, -5), (-50, 400))


def _noisy(obj, curve):
    curve.modifiers.new("NOISE").strength = 0.2 * abs(curve.evaluate(20))


# Each takes an object, and the one curve of its action.
WAYS = {
    "keys": lambda obj, curve: None,
    "cycles": lambda obj, curve: curve.modifiers.new("CYCLES"),
    "noise": _noisy,
    "samples": lambda obj, curve: curve.convert_to_samples(1, 60),
    "muted curve": lambda obj, curve: setattr(curve, "mute", True),
    "muted group": lambda obj, curve: setattr(curve.group, "mute", True),
    "strip": _scaled_strip,
    "meta strip": lambda obj, curve: in_meta_strip(obj),
    "added": _added_to_a_strip,
    "muted track": _muted_track,
    "no NLA": _without_nla,
    "solo": _soloed_elsewhere,
    "driver": _driver,
}
if compat.SLOTTED_ACTIONS:
    WAYS["two slots"] = _second_slot
    WAYS["no slot"] = lambda obj, curve: setattr(obj.animation_data, "action_slot", None)


def animate(obj, path, index, way, random, low=-1.0, high=1.0):
    frames = (1, *sorted(random.choice(range(8, 55, 6), 2, replace=False).tolist()), 60)
    WAYS[way](obj, keyed(obj, path, index, random.uniform(low, high, 4), frames))


def go_to(frame):
    """To where the keys of this frame show, with any Time Stretching."""
    render = bpy.context.scene.render
    playhead = frame * render.frame_map_new / render.frame_map_old
    bpy.context.scene.frame_set(int(playhead), subframe=playhead % 1)
