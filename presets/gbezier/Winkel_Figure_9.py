import bpy

bpy.ops.gbezier.apply_preset("EXEC_DEFAULT", True, version=1, family="UMBRAL", master=1, values="-0.3 0 0 0 0")
