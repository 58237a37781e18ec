from importlib import import_module

from django.apps import AppConfig


class FmccellConfig(AppConfig):
    name = "fmccell"

    def ready(self) -> None:
        # Loaded here rather than with the package, so that commands without a database start without Celery.
        import_module("fmccell.celery")
        from planning.imports import applying
        from planning.masterdata.tool_ids.renaming import FOLLOWERS
        from shopfloor.floor import magazine_import, renaming

        applying.MODULES["magazine"] = magazine_import
        FOLLOWERS.append(renaming)
