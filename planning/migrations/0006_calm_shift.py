import django.core.validators
import django.db.models.deletion
import planning.models.cell
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("planning", "0005_machines"),
    ]

    operations = [
        migrations.CreateModel(
            name="SetupFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                ("content_type", models.CharField(max_length=40)),
                ("content", models.BinaryField()),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="cell",
            name="reserve_minutes",
            field=models.FloatField(
                default=20,
                help_text="Slack before the operators leave and before each due time, so that a small delay changes nothing.",
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(240),
                    planning.models.cell.validate_number,
                ],
            ),
        ),
        migrations.AddField(
            model_name="load",
            name="minutes_left",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="load",
            name="stopped_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="load",
            name="stopped_by",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.CreateModel(
            name="SetupPicture",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("content", models.BinaryField()),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="pictures", to="planning.setupfile"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="SetupSheet",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("operation", models.CharField(max_length=40)),
                ("text", models.TextField(blank=True, max_length=4000)),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="setup_sheets", to="planning.cell"
                    ),
                ),
                (
                    "item",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="setup_sheets", to="planning.item"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="setupfile",
            name="sheet",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="files", to="planning.setupsheet"
            ),
        ),
        migrations.AddConstraint(
            model_name="setupsheet",
            constraint=models.UniqueConstraint(fields=("item", "operation"), name="one_sheet_per_operation"),
        ),
    ]
