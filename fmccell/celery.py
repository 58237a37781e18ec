import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmccell.settings")


def make_app() -> Celery:
    made = Celery("fmccell", set_as_current=False)
    made.config_from_object("django.conf:settings", namespace="CELERY")
    made.autodiscover_tasks()
    return made


app = make_app()
app.set_default()
