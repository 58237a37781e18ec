from django.urls import path, register_converter
from django.urls.converters import StringConverter

from planning.imports import api as sending
from planning.imports import pages as views
from planning.imports.applying import FILE_TYPES
from planning.reader.kinds import KINDS


class KindInPath(StringConverter):
    regex = "|".join(KINDS)


class FileType(StringConverter):
    regex = "|".join(FILE_TYPES)


register_converter(KindInPath, "import_kind")
register_converter(FileType, "file_type")

pages = [
    path("imports/", views.imports, name="imports"),
    path("imports/<int:pk>/", views.report, name="import"),
    path("imports/<int:pk>/answers/", views.answers, name="import-answers"),
    path("imports/<import_kind:kind>/mapping/", views.layout, name="import-mapping"),
    path("imports/<import_kind:kind>/template.<file_type:file_type>", views.template, name="import-template"),
    path("exports/<import_kind:kind>.<file_type:file_type>", views.export, name="export"),
]
api = [
    path("imports/", sending.ImportList.as_view(), name="imports"),
    path("imports/history/<int:pk>/", sending.ImportDetail.as_view(), name="import"),
    path("imports/history/<int:pk>/confirm/", sending.ConfirmImport.as_view(), name="import-confirm"),
    path("imports/history/<int:pk>/discard/", sending.DiscardImport.as_view(), name="import-discard"),
    path("imports/<import_kind:kind>/", sending.ImportFile.as_view(), name="import-file"),
    path("imports/<import_kind:kind>/mapping/", sending.LayoutDetail.as_view(), name="import-mapping"),
    path("imports/<import_kind:kind>/template/", sending.Template.as_view(), name="import-template"),
    path("exports/<import_kind:kind>/", sending.Export.as_view(), name="export"),
]
