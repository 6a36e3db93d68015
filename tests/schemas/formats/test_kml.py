from xml.etree import ElementTree

import numpy as np
import pytest

from schemas.formats.kml import Placemark, Position, kml_document

KML = "{http://www.opengis.net/kml/2.2}"


def written(shape, *positions, **more):
    mark = Placemark("a", shape, [Position(*each) for each in positions], **more)
    return ElementTree.fromstring(kml_document("all", [mark]))


def parts(root):
    texts = [each.text.split() for each in root.iter(f"{KML}coordinates")]
    return [[tuple(map(float, point.split(","))) for point in text] for text in texts]


def area(ring):
    x, y, _ = np.transpose(ring)
    return (x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2


def test_a_point_has_its_longitude_first_and_within_180():
    root = written("point", (10, 350, 5), utc="2024-12-14T13:00:13.4", colour="#112233")
    assert parts(root) == [[(-10, 10, 5)]]
    assert root.findtext(f".//{KML}Point/{KML}altitudeMode") == "absolute"
    assert root.findtext(f".//{KML}when") == "2024-12-14T13:00:13.4Z"
    style = root.find(f".//{KML}Style[@id='{root.findtext(f'.//{KML}styleUrl')[1:]}']")
    assert style.findtext(f"{KML}LineStyle/{KML}color") == "ff332211"


@pytest.mark.parametrize("side", [1, -1])
def test_a_line_is_cut_at_the_date_line(side):
    root = written("line", (0, 179 * side, 100), (4, -177 * side, 60))
    assert parts(root.find(f".//{KML}MultiGeometry")) == [
        [(179 * side, 0, 100), (180 * side, 1, 90)],
        [(-180 * side, 1, 90), (-177 * side, 4, 60)],
    ]


def test_a_line_across_greenwich_or_up_to_the_date_line_is_whole():
    assert parts(written("line", (0, 359), (0, 1))) == [[(-1, 0, 0), (1, 0, 0)]]
    assert parts(written("line", (0, 179), (0, -180))) == [[(179, 0, 0), (180, 0, 0)]]


def test_a_polygon_is_closed_and_keeps_its_area_across_the_date_line():
    for west_deg, areas in (10, [6]), (179, [2, 4]):
        east_deg = (west_deg + 183) % 360 - 180
        corners = (0, west_deg), (0, east_deg), (2, east_deg), (2, west_deg)
        root = written("polygon", *corners, on_ground=True)
        assert [area(ring) for ring in parts(root)] == areas
        assert all(ring[0] == ring[-1] and np.ptp(ring, axis=0)[0] <= 3 for ring in parts(root))
        assert root.findtext(f".//{KML}altitudeMode") == "clampToGround"


def test_markup_and_control_characters_stay_text():
    root = written("point", (0, 0), description="<b>&\x00]]>\nnext")
    assert root.findtext(f".//{KML}description") == "&lt;b&gt;&amp;\ufffd]]&gt;<br>next"
