from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("shopfloor", "0011_sentences")]
    operations = [migrations.AddField("pulse", "compiled", models.FloatField(default=0))]
