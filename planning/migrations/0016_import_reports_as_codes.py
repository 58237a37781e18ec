from django.db import migrations

from planning.models.fields import SaidField

TEXTS = ["changes", "faults", "notes", "question", "summary"]


class Migration(migrations.Migration):
    dependencies = [("planning", "0015_reasons_as_codes")]
    operations = [migrations.AddField("importrun", f"{text}_said", SaidField()) for text in TEXTS]
