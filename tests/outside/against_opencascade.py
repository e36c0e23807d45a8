"""STEP files against OpenCASCADE, read and written.

usage: against_opencascade.py [FILE.step ...]

Each file given has its B-spline surfaces compared too.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCone, BRepPrimAPI_MakeTorus
from OCP.Geom import Geom_BSplineSurface
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS, TopoDS_Shape
from product import SAMPLES, check, splinestitch, values


def read(path: Path) -> TopoDS_Shape:
    reader = STEPControl_Reader()
    if reader.ReadFile(str(path)) != IFSelect_RetDone or not reader.TransferRoots():
        raise SystemExit(f"FAILED: OpenCASCADE cannot open {path}")
    return reader.OneShape()


def splines(shape: TopoDS_Shape) -> list:
    """The B-spline surfaces of the faces, and the curves of the edges that bound no face."""
    found = []
    faces, edges = TopExp_Explorer(shape, TopAbs_FACE), TopExp_Explorer(shape, TopAbs_EDGE, TopAbs_FACE)
    while faces.More():
        surface = BRep_Tool.Surface_s(TopoDS.Face(faces.Current()))
        found += [surface] if isinstance(surface, Geom_BSplineSurface) else []
        faces.Next()
    while edges.More():
        found.append(BRep_Tool.Curve_s(TopoDS.Edge(edges.Current()), 0.0, 0.0))
        edges.Next()
    return found


def compare(what: str, ours: Path, shape: TopoDS_Shape, limit: float) -> None:
    """Each of OpenCASCADE's splines must be one of ours, in points and first derivatives."""
    tables: dict[int, list] = {}
    for index, orders, at, vectors in values(ours):
        if sum(orders) <= 1:
            tables.setdefault(index, []).append((orders, at, vectors))

    def difference(spline: object, table: list) -> float:
        is_surface = isinstance(spline, Geom_BSplineSurface)
        if is_surface != (len(table) == 3):
            return np.inf
        worst = 0.0
        for (m, n), at, vectors in table:
            arguments = [(u, v) if is_surface else (u,) for u, v in at]
            orders = (m, n) if is_surface else (m,)
            theirs = np.array([(spline.DN(*a, *orders) if m + n else spline.Value(*a)).Coord() for a in arguments])
            worst = max(worst, np.abs(theirs - vectors).max() / np.abs(vectors).max())
        return worst

    errors = [min(difference(spline, table) for table in tables.values()) for spline in splines(shape)]
    check(f"{what}, {len(errors)} B-splines, relative", max(errors, default=np.inf), limit)


def check_reading(folder: Path) -> None:
    solids = {"torus": BRepPrimAPI_MakeTorus(30.0, 7.0), "cone": BRepPrimAPI_MakeCone(9.0, 4.0, 20.0)}
    for (name, solid), unit in zip(2 * [*solids.items()], ("MM", "INCH", "M", "CM")):
        path, writer = folder / f"{name}-{unit}.step", STEPControl_Writer()
        Interface_Static.SetCVal_s("write.step.unit", unit)
        writer.Model(True)
        writer.Transfer(BRepBuilderAPI_NurbsConvert(solid.Shape()).Shape(), STEPControl_AsIs)
        writer.Write(str(path))
        # Its files keep twelve digits, so a closed surface closes to about that.
        compare(f"reading its {name} in {unit}", path, read(path), 1e-10)


def check_writing(folder: Path) -> None:
    for command in (
        ["list", "curves.json"],
        ["list", "patches.json", SAMPLES / "curves.json"],
        ["stitch", "curves.json"],
        ["stitch", "patches.json"],
        ["stitch", "patches.json", "--layout", "merge8"],
        ["blend", "patches.json", "--with-bases"],
        ["join", "corner.json"],
        ["fit", "hill.xyz", "--grid", "5x6"],
        ["fit", "semicircle.csv", "--lengths", "1.6,1.6"],
        ["list", folder / "torus-MM.step", "--pick", "1"],
    ):
        paths = [folder / f"it's \\ ünïcode #1=;.{ending}" for ending in ("json", "step")]
        for path in paths:
            splinestitch(command[0], SAMPLES / command[1], *command[2:], "-o", path)
        shape, count = read(paths[1]), len({row[0] for row in values(paths[0])})
        if not BRepCheck_Analyzer(shape).IsValid() or len(splines(shape)) != count:
            raise SystemExit(f"FAILED: {command} does not read back as {count} valid pieces")
        compare(f"writing {command[0]} {Path(command[1]).name}", paths[0], shape, 1e-10)


if __name__ == "__main__":
    for printer in Message.DefaultMessenger_s().Printers():
        printer.SetTraceLevel(Message_Gravity.Message_Fail)
    for argument in sys.argv[1:]:
        compare(f"reading {Path(argument).name}", Path(argument).resolve(), read(Path(argument)), 1e-12)
    with tempfile.TemporaryDirectory() as scratch:
        check_reading(Path(scratch))
        check_writing(Path(scratch))
