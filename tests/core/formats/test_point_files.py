import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import CurveError
from generalized_bezier.core.formats import read_points
from support.outlines import naca_2412

POINTS = [[0.5, -1.25, 2], [1.5, 0.75, -3], [2.25, 10, 0.125]]
CLEAN = "0.5,-1.25,2\n1.5,0.75,-3\n2.25,10,0.125\n"
ROWS = CLEAN.splitlines()


def read(tmp_path, content, name="points.csv", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_points(tmp_path / name, **options)


def rows(pattern):
    return "\n".join(pattern.format(*row.split(","), i=index) for index, row in enumerate(ROWS, 1))


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": f"Tragflügel\nx (µm),y (µm),z (µm)\n{CLEAN}".encode("cp1252"),
    "windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": rows("  {0}    {1} \t {2} "),
    "comma and space": CLEAN.replace(",", ", "),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quotes": rows('"{0}","{1}","{2}"'),
    "quoted decimal commas": rows('"{0}","{1}","{2}"').replace(".", ","),
    "title and comments": f"Survey 12, 2024\n# by laser\n\n{CLEAN}// end\n",
    "comment after a row": rows("{0} {1} {2}  # ok"),
    "header order and case": "Z [mm];X [mm];Y [mm]\n" + rows("{2};{0};{1}"),
    "commented header": "# y (m)  x (m)  z (m)\n" + rows("{1} {0} {2}"),
    "units row": "pos_x,pos_y,pos_z\nmm,mm,mm\n" + CLEAN,
    "index": "No.,x,y,z\n" + rows("{i},{0},{1},{2}"),
    "index without a header": rows("{i},{0},{1},{2}"),
    "unnamed index": ",x,y,z\n" + rows("{i},{0},{1},{2}"),
    "names": rows("P{i},{0},{1},{2}"),
    "other columns": "x,time,y,z,remark\n" + rows("{0},9,{1},{2},fine"),
    "empty rows and cells": "\n,,,\n" + rows("{0},{1},{2},") + "\n,,,\n\n",
    "joined words": "PosY,ZPos,X-Koordinate\n" + rows("{1},{2},{0}"),
    "survey": "Point,Northing,Easting,Elevation\n" + rows("{i},{1},{0},{2}"),
    "paraview": '"Id","Points:0","Points:1","Points:2"\n' + rows("7,{0},{1},{2}"),
    "units after the numbers": rows("{0}mm {1}mm {2}mm"),
    "brackets": rows("({0}, {1}, {2}),"),
    "a second table": f"Name,Wing\nChord(mm),100\n,\nSurface,\nX,Y,Z\n{CLEAN},\nCamber line,\nX,Y,Z\n1,2,3\n4,5,6\n",
    "count above": "3\n" + CLEAN.replace(",", " "),
    "exponents and signs": "+5e-1,\u22121.25,2.\n1.5D0,.75,-3\n2.25,1E+1,0.125",
}


@pytest.mark.parametrize("name", SAME)
def test_files_as_people_save_them(tmp_path, name):
    table = read(tmp_path, SAME[name])
    assert table.points.tolist() == POINTS and table.weights is None


def test_two_columns_and_weights(tmp_path):
    assert read(tmp_path, rows("{0},{1}")).points.shape == (3, 2)
    assert read(tmp_path, rows("{0},{1},{2},{i}")).weights.tolist() == [1, 2, 3]
    table = read(tmp_path, "Weight,x,y\n" + rows("{i},{0},{1}"))
    assert (table.points.shape, table.weights.tolist()) == ((3, 2), [1, 2, 3])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("x;y;Gewicht\n1;2;3\n4;5;6\n", "not used: Gewicht"),
        ("Hoch,Rechts\n1,2\n4,5\n", "'Hoch, Rechts' names no x and y"),
        (SAME["a second table"], "Another table starts at line 10"),
    ],
)
def test_what_is_left_out_or_assumed_is_said(tmp_path, content, note):
    (said,) = read(tmp_path, content).notes
    assert note in said


def test_a_path_column_separates_paths(tmp_path):
    table = read(tmp_path, "path,x,y\n1,0,0\n1,1,1\n2,5,5\n2,6,7\n")
    assert [path.points.tolist() for path in table.paths()] == [[[0, 0], [1, 1]], [[5, 5], [6, 7]]]
    assert not table.notes


def test_naming_the_columns_settles_a_doubt(tmp_path):
    text = "".join(f"{i} {i / 4} {i * i / 8}\n" for i in range(10))
    with pytest.raises(CurveError, match="Line 1: the first column counts up"):
        read(tmp_path, text)
    assert read(tmp_path, text, columns="index x y").points[2].tolist() == [0.5, 0.5]


def test_selig_and_lednicer_give_the_same_section(tmp_path):
    section = naca_2412(31)

    def lines(points):
        return "".join(f" {x:.7f}  {y:10.7f}\n" for x, y in points)

    selig = read(tmp_path, "NACA 2412\n" + lines(section), "a.dat")
    lednicer = f"NACA 2412\n  31.  31.\n\n{lines(section[30::-1])}\n{lines(section[30:])}"
    assert_allclose(selig.points, section, atol=1e-7)
    assert np.array_equal(read(tmp_path, lednicer, "b.dat").points, selig.points)
    with pytest.raises(CurveError, match=r"Line 2 announces 31 \+ 30"):
        read(tmp_path, lednicer.replace("31.\n", "30.\n"), "c.dat")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no row"),
        ("x,y\n1,2\n", "Line 2 has the only point"),
        ("1,2\n3,abc\n5,6\n", "Line 2: 'abc' is not a finite number"),
        ("1.5,2x\n3,4\n5,6\n", "Line 1: '2x' is not a number"),
        ("x y z\n1.5 2.5\n3 4 5\n5 6 7\n", "Line 2: expected 3 values"),
        ("1,2,3\n4,5\n6,7,8\n", "Line 2: expected 3 values"),
        ("1,2,3\n4,,5\n", "Line 2: a value is missing"),
        ("x,y\n#N/A,2\n3,4\n5,6\n", "Line 2: '#N/A'"),
        ("1,2\n#DIV/0!,4\n5,6\n", "Line 2: '#DIV/0!'"),
        ("x\ty\tz\nabout 1\t2\t3\n4\t5\t6\n7\t8\t9\n", "Line 2: 'about 1'"),
        ("x,y\nNaN,NaN\n3,4\n5,6\n", "Line 2: 'NaN'"),
        ("1mm 2cm\n3mm 4cm\n", "no row"),
        ("path,x,y\n1,0,0\n1,1,1\n2,5,5\n", "Line 4 has the only point"),
        ("1,2\n3,nan\n", "Line 2: 'nan'"),
        ("1,2\n3,1e999\n", "Line 2: '1e999'"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "Line 2.*commas mark decimals"),
        ("1,5,2,5\n3,5,4,5\n", "Line 1.*decimal commas"),
        ("1,500\t2,250\n3,125\t4,000\n", "Line 1.*decimals or thousands"),
        ("1,5;2,5\n3.5;4,5\n", "Line 2.*another decimal mark"),
        ("x (mm),y (m)\n1,2\n3,4\n", "Line 1.*different units"),
        ("x,y,w\n1,2,1\n3,4,0\n", "Line 3: a weight must be above 0"),
        ("1.5 2 3 4 5 6\n7 8 9 1 2 3\n", "Line 1: there are 6 columns"),
        (b"PK\x03\x04rest", "spreadsheet"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("1 2\n" * 1_000_005, "limit of 1,000,000"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_broken_or_ambiguous_files(tmp_path, content, message):
    with pytest.raises(CurveError, match=message):
        read(tmp_path, content)


def test_missing_and_huge_files(tmp_path):
    with pytest.raises(CurveError, match="Cannot read"):
        read_points(tmp_path / "nothing.csv")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(CurveError, match="100 MB"):
        read_points(tmp_path / "huge.csv")
