from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('shopfloor', '0013_faces'),
    ]

    operations = [
        migrations.AddField(
            model_name='study',
            name='pallet',
            field=models.PositiveIntegerField(blank=True, null=True),
        ),
        migrations.AlterField(
            model_name='study',
            name='kind',
            field=models.CharField(choices=[('night-shift', 'A night shift'), ('fixture', 'Another fixture'), ('pallet', 'Another pallet'), ('pallet-places', 'More pallet places'), ('magazine', 'A larger magazine'), ('machine', 'One more machine'), ('operator', 'A second operator'), ('workload-limit', 'Another workload limit'), ('demand', 'More demand'), ('permanent-tools', 'Other permanent tools')], max_length=20),
        ),
    ]
