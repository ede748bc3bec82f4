import bpy

walk = bpy.context.object.surefoot.walk
walk.reset_manner()
walk.moods.tired = 0.8
walk.moods.heavy = 0.6
