"""What is on a drawing or a form is still there on the operator's screen."""

from io import BytesIO
from itertools import groupby

import pytest
from PIL import Image

from planning.masterdata.instructions.pictures import drawn
from planning.masterdata.instructions.sheets import save_sheet
from planning.models import SetupPicture
from tests.instructions.files import upload
from tests.shop import make_released

LINES = 50


def saved(image, kind="PNG", **options):
    file = BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def seen(content, page=0):
    return Image.open(BytesIO(drawn(content).pictures[page]))


def ruled(mode, ground, ink):
    """Half as wide again as it will be shown, with lines one pixel thin."""
    image = Image.new(mode, (2400, 24), ground)
    for line in range(LINES):
        for y in range(image.height):
            image.putpixel((20 + 47 * line, y), ink)
    if mode == "P":
        image.putpalette([0, 0, 0, 255, 255, 255, 0, 0, 0])
    return image


DRAWINGS = {
    "1 bit": lambda: saved(ruled("1", 1, 0)),
    "1 bit, clear": lambda: saved(ruled("1", 1, 0), transparency=1),
    "palette": lambda: saved(ruled("P", 1, 0)),
    "palette, clear": lambda: saved(ruled("P", 2, 0), transparency=2),
    "grey": lambda: saved(ruled("L", 255, 0)),
    "grey, clear": lambda: saved(ruled("L", 9, 0), transparency=9),
    "grey with alpha": lambda: saved(ruled("LA", (0, 0), (0, 255))),
    "16 bits": lambda: saved(ruled("I;16", 65535, 3000)),
    "12 of 16 bits": lambda: saved(ruled("I;16", 4095, 300)),
    "16 bits, clear": lambda: saved(ruled("I;16", 9, 0), transparency=9),
    "colour, clear": lambda: saved(ruled("RGB", (0, 0, 9), (0, 0, 0)), transparency=(0, 0, 9)),
    "colour with alpha": lambda: saved(ruled("RGBA", (0, 0, 0, 0), (200, 0, 0, 255))),
    "CMYK": lambda: saved(ruled("CMYK", (0, 0, 0, 0), (0, 0, 0, 255)), "JPEG"),
    "WebP": lambda: saved(ruled("RGBA", (0, 0, 0, 0), (0, 0, 0, 255)), "WEBP", lossless=True),
}


def lines_in(picture, is_ink):
    row = picture.convert("L").crop((0, 8, picture.width, 9)).tobytes()
    return sum(inked for inked, _ in groupby(map(is_ink, row)))


@pytest.mark.parametrize("kind", DRAWINGS)
def test_a_drawing_keeps_every_thin_line(kind):
    assert lines_in(seen(DRAWINGS[kind]()), lambda tone: tone < 215) == LINES


def test_white_lines_on_nothing_get_a_dark_ground():
    picture = seen(saved(ruled("RGBA", (0, 0, 0, 0), (255, 255, 255, 255))))
    assert lines_in(picture, lambda tone: tone > 40) == LINES


def test_faint_dark_lines_on_nothing_stay_on_white():
    assert lines_in(seen(saved(ruled("RGBA", (0, 0, 0, 0), (0, 0, 0, 18)))), lambda tone: tone < 251) == LINES


def test_16_bits_keep_their_tones():
    assert seen(saved(Image.new("I;16", (8, 8), 0x8000))).getpixel((4, 4)) == (128, 128, 128)


@pytest.mark.parametrize("mode", ["1", "P", "I;16"])
def test_a_picture_of_any_mode_is_turned_upright(mode):
    exif = Image.Exif()
    exif[0x0112] = 6
    assert seen(saved(Image.new(mode, (40, 30)), exif=exif)).size == (30, 40)


def form(annotation, is_a_field=True):
    """A page of 200 points square after an empty one."""
    fields = "/AcroForm<</Fields[5 0 R]/NeedAppearances true/DR<</Font<</Helv 6 0 R>>>>>>" * is_a_field
    objects = [
        f"<</Type/Catalog/Pages 2 0 R{fields}>>",
        "<</Type/Pages/Kids[3 0 R 4 0 R]/Count 2>>",
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 200 200]>>",
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 200 200]/Annots[5 0 R]>>",
        f"<</Type/Annot/F 4/P 4 0 R/Rect[20 80 180 120]{annotation}>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
        "<</Subtype/Form/BBox[0 0 160 40]/Length 15>>stream\n10 10 20 20 re f\nendstream",
    ]
    body = "".join(f"{number} 0 obj\n{one}\nendobj\n" for number, one in enumerate(objects, 1))
    return f"%PDF-1.7\n{body}trailer<</Root 1 0 R>>\n%%EOF".encode()


TYPED = "/Subtype/Widget/FT/Tx/T(torque)/V(45 Nm)/DA(/Helv 24 Tf 0 g)"
FORMS = {
    "typed": form(TYPED),
    "chosen": form("/Subtype/Widget/FT/Ch/Ff 131072/T(jaws)/V(Soft)/Opt[(Hard)(Soft)]/DA(/Helv 24 Tf 0 g)"),
    "ticked": form("/Subtype/Widget/FT/Btn/T(checked)/V/Yes/AS/Yes/AP<</N<</Yes 7 0 R>>>>"),
    "typed, in a page taken out of its form": form(TYPED + "/AP<</N 7 0 R>>", is_a_field=False),
    "ticked, in a page taken out of its form": form(
        "/Subtype/Widget/FT/Btn/T(c)/V/Yes/AS/Yes/AP<</N<</Yes 7 0 R>>>>", False
    ),
    "a stamp": form("/Subtype/Stamp/AP<</N 7 0 R>>", is_a_field=False),
    "a pen stroke": form("/Subtype/Ink/InkList[[30 90 170 110]]/C[0 0 0]/BS<</W 2>>", is_a_field=False),
}


def has_ink(picture):
    return picture.convert("L").getextrema()[0] < 60


@pytest.mark.parametrize("kind", FORMS)
def test_a_pdf_shows_what_was_filled_in_or_added(kind):
    empty, filled = (Image.open(BytesIO(jpeg)) for jpeg in drawn(FORMS[kind]).pictures)
    assert (has_ink(empty), has_ink(filled)) == (False, True)
    assert filled.getpixel((1200, 680)) == (255, 255, 255)  # A field is not tinted.


def test_a_picture_that_was_drawn_empty_is_drawn_anew_when_it_is_shown(cell, signed_in):
    item = make_released(cell, "M1").item
    save_sheet(cell, "planner", item, item.operations.get().code, file=upload(FORMS["typed"], "form.pdf"))
    SetupPicture.objects.update(content=saved(Image.new("RGB", (9, 9), "white"), "JPEG"))
    last = SetupPicture.objects.last()
    jpeg = signed_in("planner").get(f"/cells/C1/instructions/pictures/{last.pk}/").getvalue()
    assert has_ink(Image.open(BytesIO(jpeg)))
    assert bytes(SetupPicture.objects.last().content) == jpeg
