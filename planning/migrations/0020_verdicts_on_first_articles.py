from typing import Any

from django.db import migrations, models

USUAL_INSPECT_MINUTES = 30.0


def ask_for_first_articles(apps: Any, schema_editor: Any) -> None:
    """For each operation that was to have a first run."""
    loads, orders = (apps.get_model("planning", name).objects for name in ("Load", "Order"))
    marked = loads.filter(first_run=True, state__in=["waiting", "clamped", "running"])
    for pk, code in set(marked.values_list("order", "operation__code")):
        inspections = orders.get(pk=pk).inspections
        orders.filter(pk=pk).update(inspections={code: USUAL_INSPECT_MINUTES, **inspections})


class Migration(migrations.Migration):

    dependencies = [
        ('planning', '0019_program_changes_and_unattended_holidays'),
    ]

    operations = [
        migrations.AddField(
            model_name='load',
            name='measured_from',
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name='load',
            name='verdict',
            field=models.CharField(blank=True, choices=[('awaited', 'Awaited'), ('passed', 'Passed'), ('failed', 'Failed')], max_length=10),
        ),
        migrations.AddField(
            model_name='order',
            name='held_parts',
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name='orderoperation',
            name='failed_tries',
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddField(
            model_name='orderoperation',
            name='proof',
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddIndex(
            model_name='load',
            index=models.Index(fields=['cell', 'verdict'], name='planning_lo_cell_id_651942_idx'),
        ),
        migrations.RunPython(ask_for_first_articles, migrations.RunPython.noop),
    ]
