"""Tells an upload's type by its content, and draws it anew, so that nothing of the file but its looks is ever shown."""

from collections.abc import Iterator
from io import BytesIO
from threading import Lock
from typing import TYPE_CHECKING, NamedTuple, cast

from django.core.exceptions import ValidationError

if TYPE_CHECKING:
    from PIL.Image import Image
    from pypdfium2 import PdfPage

MOST_MEGABYTES, MOST_PAGES, MOST_MEGAPIXELS = 10, 20, 64
LONGEST_SIDE = 1600  # Pixels.
PHOTOS = ["JPEG", "PNG", "WEBP"]
PDF = "application/pdf"
ENDINGS = {"image/jpeg": ".jpg", "image/png": ".png", "image/webp": ".webp", PDF: ".pdf"}
# In each JPEG's comment. Raise it when the drawing is mended, and stored pictures are drawn anew as they are shown.
DRAWING = b"fmccell drawing 2"
ALMOST_WHITE = 235

_one_pdf_at_a_time = Lock()  # PDFium is not made for threads.


class Drawn(NamedTuple):
    content_type: str
    pictures: list[bytes]


def drawn(content: bytes, pages: slice = slice(None)) -> Drawn:
    if len(content) > MOST_MEGABYTES * 2**20:
        raise ValidationError(f"The file is larger than {MOST_MEGABYTES} MB.")
    if content.startswith(b"%PDF-"):
        with _one_pdf_at_a_time:
            return Drawn(PDF, [_as_jpeg(page) for page in _pages(content, pages)])
    return _photo(content)


def is_up_to_date(jpeg: bytes) -> bool:
    return DRAWING in jpeg[:100]


def _pages(content: bytes, pages: slice) -> Iterator["Image"]:
    import pypdfium2  # Few requests need it, and every process would carry it.

    try:
        with pypdfium2.PdfDocument(content) as document:
            if len(document) > MOST_PAGES:
                raise ValidationError(f"The PDF has {len(document)} pages; a set-up sheet takes {MOST_PAGES} at most.")
            document.init_forms()  # Or what was filled in is not drawn.
            if document.formenv:
                pypdfium2.raw.FPDF_RemoveFormFieldHighlight(document.formenv)
            for number in range(len(document))[pages]:
                if not document.formenv:
                    _fix_fields(document[number])
                page = document[number]
                yield page.render(scale=LONGEST_SIDE / max(1, *page.get_size())).to_pil()
    except (pypdfium2.PdfiumError, ValueError):
        raise ValidationError("The PDF cannot be opened. It is damaged, or needs a password.") from None


def _fix_fields(page: "PdfPage") -> None:
    """A page that was taken out of its form keeps the fields, which are drawn only once they are part of it."""
    from pypdfium2 import raw

    kinds = set()
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, number)
        kinds.add(raw.FPDFAnnot_GetSubtype(annotation))
        raw.FPDFPage_CloseAnnot(annotation)
    if raw.FPDF_ANNOT_WIDGET in kinds:
        raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY)
    page.close()


def _photo(content: bytes) -> Drawn:
    from PIL import Image, ImageOps, UnidentifiedImageError

    too_large = ValidationError(f"The photo has more than {MOST_MEGAPIXELS} megapixels.")
    try:
        with Image.open(BytesIO(content), formats=PHOTOS) as photo:
            if photo.width * photo.height > MOST_MEGAPIXELS * 10**6:
                raise too_large
            # Some phones write JPEGs with several pictures in them, which Pillow has another name for.
            content_type = Image.MIME[photo.format if photo.format in PHOTOS else "JPEG"]
            smaller = _in_even_tones(photo)
            smaller.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            upright = ImageOps.exif_transpose(smaller).convert("RGBA")
    except UnidentifiedImageError:
        raise ValidationError("Upload a photo (JPEG, PNG or WebP) or a PDF. This file is none of them.") from None
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise ValidationError("The photo is damaged or incomplete.") from None
    return Drawn(content_type, [_as_jpeg(_on_a_ground(upright))])


def _in_even_tones(photo: "Image") -> "Image":
    """In a mode whose pixels can be averaged. From the others, Pillow makes a smaller picture by dropping rows."""
    if photo.mode.startswith("I"):
        return _from_16_bits(photo)
    if photo.has_transparency_data:
        mode = "LA" if photo.mode in ("1", "L", "LA") else "RGBA"
    else:
        mode = {"1": "L", "P": "RGB"}.get(photo.mode, photo.mode)
    return photo if mode == photo.mode else photo.convert(mode)


def _from_16_bits(photo: "Image") -> "Image":
    """Pillow would cut the values off at 255. Cameras and scanners may fill only the lower 8, 10 or 12 bits."""
    levels, clear = photo.convert("I"), photo.info.pop("transparency", None)
    levels.info.pop("transparency", None)
    brightest = cast(int, levels.getextrema()[1])
    white = next(most for bits in (8, 10, 12, 16) if (most := 2**bits - 1) >= brightest)
    grey = levels.point([min(255, round(level * 255 / white)) for level in range(2**16)], "L")
    if clear is not None:
        grey.putalpha(levels.point([255 * (level != clear) for level in range(2**16)], "L"))
    return grey


def _on_a_ground(picture: "Image") -> "Image":
    """White, unless the picture would vanish on it, as the white lines of a CAD system's dark screen do."""
    import PIL.Image

    def on(ground: str) -> tuple["Image", int, int]:
        laid = PIL.Image.alpha_composite(PIL.Image.new("RGBA", picture.size, ground), picture)
        return laid, *cast(tuple[int, int], laid.convert("L").getextrema())

    on_white, darkest, _ = on("white")
    if darkest < ALMOST_WHITE:
        return on_white
    on_black, _, lightest = on("black")
    return on_black if lightest > 255 - darkest else on_white


def _as_jpeg(picture: "Image") -> bytes:
    file = BytesIO()
    # With the usual subsampling, a thin red line loses its colour.
    picture.convert("RGB").save(file, "JPEG", quality=85, subsampling=0, comment=DRAWING)
    return file.getvalue()
