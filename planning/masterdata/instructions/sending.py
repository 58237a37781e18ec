"""Hands out stored files in a way that no browser runs."""

from io import BytesIO

from django.http import FileResponse

from planning.masterdata.instructions.sheets import jpeg_of
from planning.models import SetupFile, SetupPicture

INERT = {"Content-Security-Policy": "default-src 'none'; sandbox", "Cache-Control": "private, max-age=3600"}


def download(file: SetupFile) -> FileResponse:
    content = BytesIO(file.content)
    return FileResponse(content, as_attachment=True, filename=file.name, content_type=file.content_type, headers=INERT)


def shown(picture: SetupPicture) -> FileResponse:
    return FileResponse(BytesIO(jpeg_of(picture)), content_type="image/jpeg", headers=INERT)
