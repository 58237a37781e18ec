import pytest
from django.template import Context, Template

from planning.web.pallet_drawing import HALF, DrawnFace, sides_of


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
