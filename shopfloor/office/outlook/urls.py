from django.urls import path

from shopfloor.office.outlook.api import ReleasePreview, ToolNeeds
from shopfloor.office.outlook.pages import release_preview, tool_ready, tool_room

pages = [
    path("release/preview/", release_preview, name="release-preview"),
    path("tool-room/", tool_room, name="tool-needs"),
    path("tool-room/ready/", tool_ready, name="tool-ready"),
    path("tool-room/<int:pk>/ready/", tool_ready, name="tool-ready"),
]
api = [
    path("release-preview/", ReleasePreview.as_view(), name="release-preview"),
    path("tool-needs/", ToolNeeds.as_view(), name="tool-needs"),
]
