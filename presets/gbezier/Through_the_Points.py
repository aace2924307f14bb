import bpy

bpy.ops.gbezier.apply_preset("EXEC_DEFAULT", True, version=1, family="H_BEZIER", master=1)
