"""The geometry that Blender gives to a render engine."""

import bpy
import numpy as np

from support.scenes.scenery import link


def rendered_triangles(wanted=lambda obj: True):
    """(triangles, 3, 3) in the world, of the objects that pass a test and of their instances."""
    found = [np.empty((0, 3, 3))]

    class Recorder(bpy.types.RenderEngine):
        bl_idname = bl_label = "RECORDER"

        def render(self, depsgraph):
            for each in depsgraph.object_instances:
                owner = (each.parent or each.object).original
                if each.object.type == "MESH" and each.show_self and wanted(owner):
                    mesh = each.object.data
                    points = np.array([each.matrix_world @ vertex.co for vertex in mesh.vertices])
                    found.extend(points[None, face.vertices[:]] for face in mesh.loop_triangles)

    scene = bpy.context.scene
    bpy.utils.register_class(Recorder)
    try:
        scene.camera = scene.camera or link("Camera", bpy.data.cameras.new("Camera"))
        scene.render.engine = "RECORDER"
        scene.render.resolution_percentage = 1
        scene.render.use_compositing = False
        bpy.ops.render.render()
    finally:
        scene.render.engine = "BLENDER_WORKBENCH"
        bpy.utils.unregister_class(Recorder)
    return np.concatenate(found)


def assert_same_points(ours, theirs, within=1e-3):
    """In any order."""
    assert ours.shape == theirs.shape
    for direction in np.random.default_rng(0).normal(size=(3, 3)):
        mine, blenders = (np.sort(each.reshape(-1, 3) @ direction) for each in (ours, theirs))
        assert np.abs(mine - blenders).max(initial=0) < within
