import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmccell.settings")
# Django's checks would load every page and API view into each worker.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")


def make_app() -> Celery:
    made = Celery("fmccell", set_as_current=False)
    made.config_from_object("django.conf:settings", namespace="CELERY")
    made.autodiscover_tasks()
    return made


app = make_app()
app.set_default()
