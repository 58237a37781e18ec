from django.db import migrations

from planning.models.fields import SaidField

TEXTS = {
    "action": ["text"],
    "importrun": ["changes", "faults", "notes", "question", "summary"],
    "keptproposal": ["reasons"],
    "load": ["stopped_by"],
    "order": ["flag"],
}


class Migration(migrations.Migration):
    dependencies = [("planning", "0013_erp_lists")]
    operations = [migrations.AddField(model, f"{text}_said", SaidField()) for model in TEXTS for text in TEXTS[model]]
