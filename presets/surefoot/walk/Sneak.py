import bpy

walk = bpy.context.object.surefoot.walk
walk.reset_manner()
walk.moods.stealthy = 0.8
walk.moods.timid = 0.5
