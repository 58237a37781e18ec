from django.db import migrations

from planning.models.fields import SaidField

TEXTS = {
    "alert": ["outcome"],
    "alertmessage": ["trouble"],
    "booking": ["text"],
    "machinelink": ["surprises", "tool_trouble", "trouble"],
    "machinerun": ["doubt"],
    "planrun": ["error", "news", "reason"],
    "study": ["error"],
}


class Migration(migrations.Migration):
    dependencies = [("shopfloor", "0010_programs_named_differently")]
    operations = [migrations.AddField(model, f"{text}_said", SaidField()) for model in TEXTS for text in TEXTS[model]]
