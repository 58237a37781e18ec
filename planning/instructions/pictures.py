"""Tells an upload's type by its content, and draws it anew, so that nothing of the file but its looks is ever shown."""

from collections.abc import Iterator
from io import BytesIO
from threading import Lock
from typing import TYPE_CHECKING, NamedTuple

from django.core.exceptions import ValidationError

if TYPE_CHECKING:
    from PIL.Image import Image

MOST_MEGABYTES, MOST_PAGES, MOST_MEGAPIXELS = 10, 20, 64
LONGEST_SIDE = 1600  # Pixels.
PHOTOS = ["JPEG", "PNG", "WEBP"]
PDF = "application/pdf"
ENDINGS = {"image/jpeg": ".jpg", "image/png": ".png", "image/webp": ".webp", PDF: ".pdf"}

_one_pdf_at_a_time = Lock()  # PDFium is not made for threads.


class Drawn(NamedTuple):
    content_type: str
    pictures: list[bytes]


def drawn(content: bytes) -> Drawn:
    if len(content) > MOST_MEGABYTES * 2**20:
        raise ValidationError(f"The file is larger than {MOST_MEGABYTES} MB.")
    if content.startswith(b"%PDF-"):
        with _one_pdf_at_a_time:
            return Drawn(PDF, [_as_jpeg(page) for page in _pages(content)])
    return _photo(content)


def _pages(content: bytes) -> Iterator["Image"]:
    import pypdfium2  # Few requests need it, and every process would carry it.

    try:
        with pypdfium2.PdfDocument(content) as document:
            if len(document) > MOST_PAGES:
                raise ValidationError(f"The PDF has {len(document)} pages; a set-up sheet takes {MOST_PAGES} at most.")
            for page in document:
                yield page.render(scale=LONGEST_SIDE / max(1, *page.get_size())).to_pil()
    except (pypdfium2.PdfiumError, ValueError):
        raise ValidationError("The PDF cannot be opened. It is damaged, or needs a password.") from None


def _photo(content: bytes) -> Drawn:
    from PIL import Image, ImageOps, UnidentifiedImageError

    too_large = ValidationError(f"The photo has more than {MOST_MEGAPIXELS} megapixels.")
    try:
        with Image.open(BytesIO(content), formats=PHOTOS) as photo:
            if photo.width * photo.height > MOST_MEGAPIXELS * 10**6:
                raise too_large
            # Some phones write JPEGs with several pictures in them, which Pillow has another name for.
            content_type = Image.MIME[photo.format if photo.format in PHOTOS else "JPEG"]
            photo.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            upright = ImageOps.exif_transpose(photo).convert("RGBA")
    except UnidentifiedImageError:
        raise ValidationError("Upload a photo (JPEG, PNG or WebP) or a PDF. This file is none of them.") from None
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise ValidationError("The photo is damaged or incomplete.") from None
    return Drawn(content_type, [_as_jpeg(Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright))])


def _as_jpeg(picture: "Image") -> bytes:
    file = BytesIO()
    picture.convert("RGB").save(file, "JPEG", quality=85)
    return file.getvalue()
