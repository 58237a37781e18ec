import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmccell.settings")

app = Celery("fmccell")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# Request threads have no current app of their own.
app.set_default()
