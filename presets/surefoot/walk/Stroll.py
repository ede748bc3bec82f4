import bpy

walk = bpy.context.object.surefoot.walk
walk.reset_manner()
walk.moods.relaxed = 1.0
