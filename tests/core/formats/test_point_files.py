import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from generalized_bezier.core import CurveError
from generalized_bezier.core.formats import read_points
from support.outlines import naca_2412

POINTS = [[0.5, -1.25, 2], [1.5, 0.75, -3], [2.25, 10, 0.125]]
CLEAN = "0.5,-1.25,2\n1.5,0.75,-3\n2.25,10,0.125\n"
ROWS = CLEAN.splitlines()
FILES = Path(__file__).parents[2] / "fixtures" / "points"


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
    "index with decimals": rows("{i}.00,{0},{1},{2}"),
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
    "notes below": f"{CLEAN}Measured on 3/4/2019\n20 m, 3 pegs\n",
    "a date below": CLEAN.replace(",", " ") + "26/10/2001 checked\n",
    "one remark": CLEAN.replace("2\n", "2,start\n"),
    "a later remark": CLEAN.replace("-3\n", "-3,bend\n"),
    "remarks of several words": rows("{0} {1} {2} top of kerb").replace(" of kerb", "", 1),
    "survey letters": "N,E,H\n" + rows("{1},{0},{2}"),
    "a number beside a northing": "N,North,East,Elev.\n" + rows("{i},{1},{0},{2}"),
    "point numbers in no order": f"70,{ROWS[0]}\n12,{ROWS[1]}\n31,2.25,10.0,0.125",
    "solidworks": rows("{0}mm\t{1}mm\t{2}mm\r"),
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
        (SAME["notes below"], "text from line 4 on was skipped"),
        (rows("{0},{1},{2},0.5"), "Column 4 was read as weights"),
        ("10,1.5,2.5\n20,2.5,3.5\n35,1.5,0.5\n", "whole numbers and was read as x"),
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
        ("1 2\n3 4\nlower side\n5 6\n", "Line 3: 'lower'"),
        ("1 2\n3 4\n5 6x\n", "Line 3: '6x'"),
        (f"x,y,z\n{CLEAN}Total,9.5,-0.875\n", "Line 5: 'Total'"),
        ("1 2\n3 4\n5.5\n", "Line 3: expected 2 values"),
        ("1 2\n3 4 9\n5 6\n", "Line 2: expected 2 values"),
        ("1.5,2,3\n4.5,5,6\nO.5,8,9\n7.5,1,1\n", "Line 3: 'O.5'"),
        ("70,1.5,2.5,3.5\n12,2.5,3.5,4.5\n31,0.5,1.5,2.5\n", "Line 1.*an index or x"),
        ("x,y,x\n1,2,3\n4,5,6\n", "Line 1: two columns are called x"),
        ("x y x y\n1 2 3 4\n5 6 7 8\n9 1\n", "Line 4: expected 4 values"),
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


@pytest.mark.parametrize("row", [" 1.5 2.5\r\n", "-1,2\n", "P 1 2\n"])
def test_too_many_rows_are_refused_before_they_fill_the_memory(tmp_path, monkeypatch, row):
    monkeypatch.setattr("generalized_bezier.core.formats.table.MAX_FILE_POINTS", 5000)
    monkeypatch.setattr("generalized_bezier.core.formats.table._MOST_LINES", 10_000)
    content = row.encode() * 1_000_000
    tracemalloc.start()
    try:
        with pytest.raises(CurveError, match="limit of 5,000"):
            read(tmp_path, content)
        assert tracemalloc.get_traced_memory()[1] < 4 * len(content)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("point-numbers-from-201", ""),
        ("point-numbers-with-gap", ""),
        ("pnezd-header", ""),
        ("first-point-named", ""),
        ("first-point-named", "i x y z"),
        ("empty-description", ""),
        ("empty-description", "i x y z"),
    ],
)
def test_survey_lists(name, columns):
    table = read_points(FILES / f"{name}.csv", columns)
    expected = np.loadtxt(FILES / "point-numbers-from-201.csv", delimiter=",")[:, 1:]
    assert table.points.tolist() == expected.tolist() and table.weights is None
    assert bool(table.notes) or columns or name == "pnezd-header"


def test_point_numbers_before_two_columns_are_a_doubt():
    with pytest.raises(CurveError, match="could be an index or x"):
        read_points(FILES / "point-numbers-2d.csv")


@pytest.mark.parametrize("delimiter", ",;\t")
def test_series_side_by_side(tmp_path, delimiter):
    warm, cold = [[0.5, 2.25], [1.5, 3.75], [2.5, 4.5], [3.5, 4.75]], [[0.4, 1.5], [1.6, 2.25], [2.7, 2.5]]
    text = (FILES / "digitizer-two-series.csv").read_text()
    swapped = "\n".join(",".join(line.split(",")[2:] + line.split(",")[:2]) for line in text.splitlines())

    def paths(content, columns=""):
        table = read(tmp_path, content.replace(",", delimiter), columns=columns)
        return [path.points.tolist() for path in table.paths()]

    assert paths(text) == paths(text, "x y x y") == [warm, cold]
    assert paths(swapped) == [cold, warm]
    assert paths(text, "x y") == paths(swapped, "- - x y") == [warm]
    assert paths(text, "- - x y") == paths(swapped, "x y") == [cold]


@pytest.mark.parametrize("header", ["x,x,y", "x (mm),y (m),z", "z,y,x"])
def test_named_columns_override_any_header(tmp_path, header):
    assert read(tmp_path, f"{header}\n{CLEAN}", columns="x y z").points.tolist() == POINTS


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("lednicer-swapped-counts.dat", "announces 7 + 5 points, but the surfaces have 5 + 7"),
        ("notes-after-points.dat", "text from line 14 on was skipped"),
        ("ises-domain-line.dat", "Line 2 was taken for an ISES domain box"),
    ],
)
def test_airfoil_layouts(name, note):
    table = read_points(FILES / name)
    assert table.points.tolist() == np.loadtxt(FILES / "ises-domain-line.dat", skiprows=2).tolist()
    (said,) = table.notes
    assert note in said


@pytest.mark.parametrize(("scale", "order"), [(1, 1), (1, -1), (100, 1)])
def test_two_surfaces_without_counts(tmp_path, scale, order):
    upper, lower = np.loadtxt(FILES / "two-surfaces-no-counts.txt").reshape(2, 5, 2) * scale
    text = "\n".join("".join(f"{x} {y}\n" for x, y in surface[::order]) for surface in (upper, lower))
    table = read(tmp_path, text, "section.txt")
    assert table.points.tolist() == [*upper[::-1].tolist(), *lower[1:].tolist()]
    assert "Line 7 starts an airfoil's second surface" in table.notes[0]
    with pytest.raises(CurveError, match=r"announces 5 \+ 7 points, but 10 follow"):
        read(tmp_path, f"5 7\n{text}", "section.txt")


def test_a_zigzag_is_no_airfoil(tmp_path):
    zigzag = [[0, 0], [0.5, 0], [1, 0], [0, 0.5], [0.5, 0.5], [1, 0.5]]
    assert read(tmp_path, "".join(f"{x} {y}\n" for x, y in zigzag), "a.dat").points.tolist() == zigzag


def test_the_elements_of_a_wing_are_paths(tmp_path):
    text = "Wing\n-2 3 -2 3\n1 0\n0 0.1\n1 -0.1\n999.0 999.0\n1.3 0\n1.1 0\n1.3 -0.1\n"
    assert [path.points[:, 0].tolist() for path in read(tmp_path, text).paths()] == [[1, 0, 1], [1.3, 1.1, 1.3]]


def test_a_printed_table_with_dots_and_brackets():
    table = read_points(FILES / "table-brackets.dat")
    assert table.points[:, 1].tolist() == [0.0011, 0.042, 0.053, 0, -0.041, -0.03, -0.0011]
    assert len(table.notes) == 2
