from django.urls import path

from planning.setup.api.instructions import OneSetupFile, SetupSheets
from planning.setup.pages.instructions import instructions, setup_file, setup_file_delete, setup_picture

pages = [
    path("setup/items/<int:pk>/instructions/", instructions, name="instructions"),
    path("instructions/pictures/<int:pk>/", setup_picture, name="setup-picture"),
    path("instructions/files/<int:pk>/", setup_file, name="setup-file"),
    path("instructions/files/<int:pk>/delete/", setup_file_delete, name="setup-file-delete"),
]
api = [
    path("instructions/", SetupSheets.as_view(), name="instructions"),
    path("instructions/files/<int:pk>/", OneSetupFile.as_view(), name="setup-file"),
]
