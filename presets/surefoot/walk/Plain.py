import bpy

walk = bpy.context.object.surefoot.walk
walk.reset_manner()
