from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('shopfloor', '0002_failing_pulse'),
    ]

    operations = [
        migrations.AddField(
            model_name='plantask',
            name='from_pocket',
            field=models.PositiveSmallIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name='plantask',
            name='pallet',
            field=models.PositiveSmallIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name='plantask',
            name='pockets',
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name='plantask',
            name='tool_setter',
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name='residenttool',
            name='copies',
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name='residenttool',
            name='uncut',
            field=models.BooleanField(default=False),
        ),
    ]
