from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("shopfloor", "0012_sentences_of_runs_and_links"),
    ]

    operations = [
        migrations.AddField(
            model_name="pulse",
            name="compiled",
            field=models.FloatField(default=0),
        ),
    ]
