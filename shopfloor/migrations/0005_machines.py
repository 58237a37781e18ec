import django.core.validators
import django.db.models.deletion
import planning.models.cell
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('planning', '0005_machines'),
        ('shopfloor', '0004_as_they_stand'),
    ]

    operations = [
        migrations.CreateModel(
            name='Claim',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('holder', models.CharField(max_length=220)),
                ('who', models.CharField(max_length=200)),
                ('work', models.CharField(blank=True, max_length=100, null=True)),
                ('since', models.DateTimeField()),
                ('until', models.DateTimeField()),
            ],
        ),
        migrations.RemoveConstraint(
            model_name='residenttool',
            name='one_tool_per_pocket',
        ),
        migrations.RemoveConstraint(
            model_name='shifttarget',
            name='one_target_per_shift',
        ),
        migrations.AddField(
            model_name='booking',
            name='machine',
            field=models.PositiveSmallIntegerField(blank=True, default=None, null=True),
        ),
        migrations.AddField(
            model_name='downtime',
            name='machine',
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddField(
            model_name='plantask',
            name='machine',
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddField(
            model_name='preparedtool',
            name='machine',
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddField(
            model_name='residenttool',
            name='machine',
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddField(
            model_name='shifttarget',
            name='machine',
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AlterField(
            model_name='preparedtool',
            name='tool',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='preparations', related_query_name='prepared', to='planning.tool'),
        ),
        migrations.AlterField(
            model_name='residenttool',
            name='tool',
            field=models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='residents', related_query_name='resident', to='planning.tool'),
        ),
        migrations.AlterField(
            model_name='study',
            name='demand',
            field=models.FloatField(help_text='By default, what falls due in the weeks around today.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(768), planning.models.cell.validate_number], verbose_name='machining hours ordered a day'),
        ),
        migrations.AlterField(
            model_name='study',
            name='kind',
            field=models.CharField(choices=[('night-shift', 'A night shift'), ('fixture', 'Another fixture'), ('pallet-places', 'More pallet places'), ('magazine', 'A larger magazine'), ('machine', 'One more machine'), ('operator', 'A second operator'), ('workload-limit', 'Another workload limit'), ('demand', 'More demand'), ('permanent-tools', 'Other permanent tools')], max_length=20),
        ),
        migrations.AddConstraint(
            model_name='preparedtool',
            constraint=models.UniqueConstraint(fields=('tool', 'machine'), name='prepared_once_per_machine'),
        ),
        migrations.AddConstraint(
            model_name='residenttool',
            constraint=models.UniqueConstraint(fields=('cell', 'machine', 'pocket'), name='one_tool_per_pocket'),
        ),
        migrations.AddConstraint(
            model_name='residenttool',
            constraint=models.UniqueConstraint(fields=('tool', 'machine'), name='resident_once_per_machine'),
        ),
        migrations.AddConstraint(
            model_name='shifttarget',
            constraint=models.UniqueConstraint(fields=('cell', 'start', 'machine'), name='one_target_per_shift'),
        ),
        migrations.AddField(
            model_name='claim',
            name='cell',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='claims', to='planning.cell'),
        ),
        migrations.AddConstraint(
            model_name='claim',
            constraint=models.UniqueConstraint(fields=('cell', 'holder'), name='one_claim_per_holder'),
        ),
        migrations.AddConstraint(
            model_name='claim',
            constraint=models.UniqueConstraint(fields=('cell', 'work'), name='one_claim_per_work'),
        ),
    ]
