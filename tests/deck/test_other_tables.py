"""Profiles, outlines and surface impedances, as oscilloscopes, CAD programs and spreadsheets write them."""

import numpy as np
import pytest

LIGHT = 299_792_458.0
SHAPE = [0, 3, 2, 1]  # a current, at steps of 1 ns
CORNERS = np.array([[20, -10], [20, 10], [-20, 10], [-20.5, -10]])  # in mm


def lines(header, row, *columns):
    return "\n".join([header, *(row.format(*cells) for cells in zip(*columns, strict=True))]) + "\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "t.csv"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Model,MSO54\nHorizontal Units,s\nRecord Length,4\nVertical Units,V\n\nTIME,CH1", "{0}e-9,{1}"),
        ("LECROYWR8254,1234,Waveform\nSegments,1,SegmentSize,4\nTime,Ampl", "{0}e-9,{1}"),
        ("Time,Channel A\n(ns),(mV)\n", "{0},{1}"),
        ("Points,4\nXUnits:,ns\nYUnits:,Volt", "{0},{1}"),
        ("Record Length,4,,-1e-9,0\nHorizontal Units,s,,-0.5e-9,0", ",,,{0}e-9,{1},"),
        ("Vertical Units,V\nHorizontal Units,s", "{0}e-9,{1}"),
        ("# time in nanoseconds", "{0} {1}"),
        ("4", "{0}ns {1}"),
        ("X (s),I", "{0}e-9,{1}"),
        ("s (s),I", "{0}e-9,{1}"),
        ("Longitudinal position (ps),Gray_Value", "{0}000,{1}"),
        ("i,t [ns],Signal", "{0},{0},{1}"),
        ("t [ns],lambda [nm],Intensity", "{0},800,{1}"),
    ],
)
def test_every_way_of_writing_a_profile_gives_the_same_bunch(pipe, path, header, row):
    path.write_text(lines(header, row, range(4), SHAPE), encoding="utf-8")
    deck = pipe(f"beam.profile={path}")
    np.testing.assert_allclose(deck.beam.bunch.s[-4:], np.arange(4) * 1e-9 * LIGHT)
    np.testing.assert_allclose(deck.beam.bunch.density[-4:], np.array(SHAPE) / (5.5e-9 * LIGHT))
    assert len(deck.beam.bunch.s) == (6 if row.startswith(",") else 4)
    assert deck.warnings == ()


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("# Bunch profile against time\n0 0\n0.1 1\n0.2 0", "mentions time"),
        ("s [mm],Charge (pC)\n0,0\n1,3\n1.5,2\n4,0", "unevenly spaced"),
    ],
)
def test_a_profile_with_a_second_reading_draws_a_warning(pipe, path, text, doubt):
    path.write_text(text)
    assert doubt in pipe(f"beam.profile={path}").warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "s [mkm],I\n0,0\n1,1",
        "Points,I\n0,0\n1,1",
        "# Units: mm\nWeg,Pegel (dBm)\n0,0\n1,1",
        "t[ps] I\n0 0 A\n1 3 kA\n2 500 A",
        "t,V (V/pC)\n0,0\n1,1",
    ],
)
def test_a_profile_with_a_unit_that_cannot_be_applied_is_refused(pipe, path, text):
    path.write_text(text)
    assert "t.csv" in pipe.refusal(f"beam.profile={path}")


def polygon(path, keys=""):
    return f"geometry={{ shape = 'polygon', points_table = {{ file = '{path}' {keys} }} }}"


@pytest.mark.parametrize(
    ("header", "row", "scale", "keys"),
    [
        ("Point,X (mm),Y (mm),Z (mm)", "{2},{0},{1},5", 1, ""),
        ("Position Y [cm];Position X [cm]", "{1};{0}", 10, ""),
        ('X (");Y (")', "{0};{1}", 25.4, ""),
        ("Units: inches\nx,y", "{0},{1}", 25.4, ""),
        ("mm\nx,y,z", "{0},{1},0", 1, ""),
        ("# dimensions in inches", "{0} {1}", 25.4, ""),
        ("", "{0}mm\t{1}mm\t0mm", 1, ""),
        ("", "{0} in {1} in", 25.4, ""),
        ("", "{2},{0},{1},0", 1, ", unit = 'mm'"),
        ("", "P{2},{0},{1}", 1, ", unit = 'mm'"),
        ("", "({0}, {1})", 1, ", unit = 'mm'"),
        ("", "at point  X= {0}  Y= {1}  Z= 0.0", 1, ", unit = 'mm'"),
        ("X,Y,Z", "{0},0,{1}", 1, ", unit = 'mm', columns = [1, 3]"),
    ],
)
def test_every_way_of_writing_an_outline_gives_the_same_points(pipe, path, header, row, scale, keys):
    path.write_text(lines(header, row, *(CORNERS.T / scale), range(1, 5)), encoding="utf-8")
    np.testing.assert_allclose(pipe(polygon(path, keys)).chamber.outline.points, CORNERS * 1e-3)


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("X [mm],Y [mm],Z [mm]", "{0},{1},{2}", "not in a plane"),
        ("x [mm],y", "{0},{1}", "only one has a unit"),
    ],
)
def test_an_outline_with_two_meanings_is_refused(pipe, path, header, row, cause):
    path.write_text(lines(header, row, *CORNERS.T, range(4)))
    assert cause in pipe.refusal(polygon(path))


def test_an_outline_with_arcs_draws_a_warning(pipe, path):
    path.write_text(lines("x [mm],y [mm],bulge", "{0},{1},1", *CORNERS.T))
    assert "bulge" in pipe(polygon(path)).warnings[0]


def test_an_outline_that_may_begin_with_its_count_draws_a_warning(pipe, path):
    path.write_text("4 2\n20 -10\n-20 -10\n-20 10\n3 10\n")
    assert "counts the rows" in pipe(polygon(path, ", unit = 'mm'")).warnings[0]


def surface(path, keys=""):
    return f"layers.1={{ thickness = inf, surface_impedance = {{ file = '{path}' {keys} }} }}"


@pytest.mark.parametrize(
    ("header", "row", "keys"),
    [
        ("Xs (mΩ),f (GHz),T (K),Rs (mΩ)", "{1},{0},4,{1}", ""),
        ("f (GHz);Re Z (mΩ/sq);Im Z (mOhm per square)", "{0};{1};{1}", ""),
        ("# values in milliohms\nf (GHz),Rs,Xs", "{0},{1},{1}", ""),
        ("", "{0} 4 {1}e-3 {1}e-3", ", unit = 'GHz', columns = [1, 3, 4]"),
    ],
)
def test_every_way_of_writing_a_surface_impedance_gives_the_same_wall(pipe, path, header, row, keys):
    path.write_text(lines(header, row, [1, 4], [8, 16]), encoding="utf-8")
    listed = pipe(
        "layers.1={ thickness = inf, surface_impedance.rows = [[1e9, 8e-3, 8e-3], [4e9, 16e-3, 16e-3]] }"
    )
    assert pipe(surface(path, keys)).chamber.wall.layers[0].material == listed.chamber.wall.layers[0].material


def test_a_unit_on_only_one_part_of_a_surface_impedance_is_refused(pipe, path):
    path.write_text("f (GHz),Rs (mOhm),Xs\n1,8,8\n4,16,16")
    assert "only one has a unit" in pipe.refusal(surface(path))
