from importlib import import_module

from django.apps import AppConfig


class FmccellConfig(AppConfig):
    name = "fmccell"

    def ready(self) -> None:
        # Loaded here rather than with the package, so that commands without a database start without Celery.
        import_module("fmccell.celery")
