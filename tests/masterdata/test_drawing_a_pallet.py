import pytest
from django.template import Context, Template

from planning.reader.values.faces import in_turn
from planning.web.pallet_drawing import HALF, DrawnFace, drawing_of


def sides_of(faces, is_small=False):
    return drawing_of(faces, is_small).sides


@pytest.mark.parametrize(
    "names",
    [
        "0,90,180,Side 270 deg",
        "Zero 0,at 90°,180,B270",
        "B0,B90,B180,B-90",
        "0,90,-180,-90",
        "Side-0,Side-90,Side-180,Side-270",
        "0,22.5,45,120",
        "OP20 0°,OP10 90°,OP20 180°",
        "Front,left side,REAR,right,Top",
        "front 1,front 2,left top,back 1,top",
        "vorne,links,hinten,rechts,oben",
        "South,West,North,East",
        "A,b,Side C,D,Z,AA",
        "0,B,back,D",
        "A1,A2,A10,B1",
        "1,Face 2,3,10,OP20,OP30",
    ],
)
def test_faces_follow_each_other_as_their_names_say(names):
    backwards = names.split(",")[::-1]
    assert sorted(backwards, key=in_turn) == names.split(",")


@pytest.mark.parametrize(
    ("names", "places"),
    [
        ("0,90,180,Side 270 deg", [(0, 76), (-76, 0), (0, -76), (76, 0)]),
        ("front,left,back,right,top", [(0, 76), (-76, 0), (0, -76), (76, 0), (0, 0)]),
        ("B0,B180,B270", [(0, 76), (0, -76), (76, 0)]),
        ("0,90", [(0, 76), (-76, 0)]),
        ("left,right", [(-76, 0), (76, 0)]),
        ("0,180", [(0, 67), (0, -67)]),
        ("A,B", [(0, 67), (0, -67)]),
    ],
)
def test_only_opposite_faces_are_drawn_opposite(names, places):
    sides = sides_of(map(DrawnFace, sorted(names.split(","))))
    assert [(side.face.name, (side.x, side.y)) for side in sides] == list(zip(names.split(","), places, strict=True))


def test_a_small_drawing_keeps_its_names_large():
    sides = sides_of(map(DrawnFace, ["front", "left", "back", "Side 270 deg"]), is_small=True)
    assert [(side.name, side.turn) for side in sides] == [("front", 0), ("left", -90), ("back", 0), ("270", 90)]
    assert not any(side.is_long for side in sides)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 6, 8, 40])
def test_each_face_has_a_side_of_its_own_and_the_first_is_in_front(count):
    sides = sides_of(DrawnFace(str(at)) for at in range(count))
    assert len({(side.x, side.y) for side in sides}) == count
    assert sides[0].x == 0 < sides[0].y
    assert max(abs(int(number)) for side in sides for number in side.points.replace(",", " ").split()) == HALF


def test_faces_stand_where_their_names_say():
    sides = sides_of(map(DrawnFace, ["270", "0", "90"]))
    assert [(side.name, side.x, side.y) for side in sides] == [("0", 0, 76), ("90", -76, 0), ("270", 76, 0)]


def test_names_stay_text_and_a_long_label_keeps_its_end():
    faces = [DrawnFace("<b>", "GEARBOX-HOUSING-10", "loaded"), *map(DrawnFace, "BCD")]
    drawing = Template("{% pallet_drawing 7 faces %}").render(Context({"faces": faces}))
    assert "<b>" not in drawing
    assert "Face &lt;b&gt;: GEARBOX-HOUSING-10." in drawing
    assert ">GEARBOX-…-10<" in drawing
