from io import BytesIO

from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image


def picture(kind="PNG", size=(400, 300), **options):
    file = BytesIO()
    Image.new("RGB", size, "steelblue").save(file, kind, **options)
    return file.getvalue()


def pdf(pages=2):
    return picture("PDF", save_all=True, append_images=[Image.new("RGB", (30, 30))] * (pages - 1))


def upload(content, name="photo.png"):
    return SimpleUploadedFile(name, content)
