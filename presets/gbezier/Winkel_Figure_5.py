import bpy

bpy.ops.gbezier.apply_preset(
    "EXEC_DEFAULT", True, version=1, family="UMBRAL", master=1, values="-0.2 0.08 -0.048 0.0384"
)
