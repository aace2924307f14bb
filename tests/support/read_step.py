"""Prints a STEP file's curves and part names as OpenCASCADE reads them. A script, since it and bpy clash."""

import json
import sys

from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.IFSelect import IFSelect_RetDone
from OCP.StepBasic import StepBasic_Product
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

reader = STEPControl_Reader()
assert reader.ReadFile(sys.argv[1]) == IFSelect_RetDone
reader.TransferRoots()
edges, lines = TopExp_Explorer(reader.OneShape(), TopAbs_EDGE), []
while edges.More():
    curve = BRepAdaptor_Curve(TopoDS.Edge(edges.Current()))
    first, last = curve.FirstParameter(), curve.LastParameter()
    lines.append([curve.Value(first + (last - first) * k / 400).Coord() for k in range(401)])
    edges.Next()
model = reader.StepModel()
entities = [model.Value(number) for number in range(1, model.NbEntities() + 1)]
names = [entity.Name().ToCString() for entity in entities if isinstance(entity, StepBasic_Product)]
print(json.dumps({"lines": lines, "names": names}))
