import django.core.validators
import django.db.models.deletion
import planning.models.cell
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('planning', '0004_real_cell'),
    ]

    operations = [
        migrations.CreateModel(
            name='Machine',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('magazine_slots', models.PositiveIntegerField(default=110, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(1000), planning.models.cell.validate_number])),
                ('ring', models.BooleanField(default=False, help_text='A chain or drum, whose last pocket is next to the first.', verbose_name='the magazine is a ring')),
                ('blocked_pockets', models.JSONField(blank=True, default=list, help_text='No tool may sit in them or cover them.', validators=[planning.models.cell.validate_numbers])),
                ('change_stops_machine', models.BooleanField(default=False, help_text='The magazine cannot be opened while it cuts.', verbose_name='the machine stops for tool changes')),
                ('control_chooses_pockets', models.BooleanField(default=False, help_text='Plans then name no pocket, and move no tool.', verbose_name='the control chooses the pockets')),
                ('workload_limit_hours', models.FloatField(default=40, help_text='Released, unfinished machining time. About two days.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(2000), planning.models.cell.validate_number])),
                ('permanent_tools', models.JSONField(blank=True, default=list, help_text='Beside those that are permanent everywhere.', validators=[planning.models.cell.validate_codes])),
                ('device', models.CharField(blank=True, help_text='Its deviceUuid, by which imports know it.', max_length=200, verbose_name='MTConnect device')),
                ('tools_out', models.JSONField(blank=True, default=list, editable=False)),
                ('number', models.PositiveSmallIntegerField(editable=False)),
                ('code', models.CharField(help_text='As routings and operators call it.', max_length=20, validators=[django.core.validators.RegexValidator('\\A[\\w.-]+\\Z', 'Use letters, digits, points, - and _ only.')], verbose_name='machine')),
            ],
            options={
                'ordering': ['number'],
            },
        ),
        migrations.RemoveConstraint(
            model_name='load',
            name='one_running_load',
        ),
        migrations.AddField(
            model_name='cell',
            name='device',
            field=models.CharField(blank=True, help_text='Its deviceUuid, by which imports know it.', max_length=200, verbose_name='MTConnect device'),
        ),
        migrations.AddField(
            model_name='cell',
            name='machine_code',
            field=models.CharField(default='M1', max_length=20, validators=[django.core.validators.RegexValidator('\\A[\\w.-]+\\Z', 'Use letters, digits, points, - and _ only.')]),
        ),
        migrations.AddField(
            model_name='cell',
            name='permanent_tools',
            field=models.JSONField(blank=True, default=list, help_text='Beside those that are permanent everywhere.', validators=[planning.models.cell.validate_codes]),
        ),
        migrations.AddField(
            model_name='cell',
            name='tools_out',
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.AddField(
            model_name='load',
            name='machine',
            field=models.PositiveSmallIntegerField(default=1),
        ),
        migrations.AddField(
            model_name='operation',
            name='machines',
            field=models.JSONField(blank=True, default=list, help_text='Those that can cut it. Empty is all.', validators=[planning.models.cell.validate_codes]),
        ),
        migrations.AddField(
            model_name='orderoperation',
            name='machines',
            field=models.JSONField(blank=True, default=list, help_text='Those that can cut it. Empty is all.', validators=[planning.models.cell.validate_codes]),
        ),
        migrations.AddConstraint(
            model_name='load',
            constraint=models.UniqueConstraint(condition=models.Q(('state', 'running')), fields=('cell', 'machine'), name='one_running_load'),
        ),
        migrations.AddField(
            model_name='machine',
            name='cell',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='further_machines', to='planning.cell'),
        ),
        migrations.AddConstraint(
            model_name='machine',
            constraint=models.UniqueConstraint(fields=('cell', 'number'), name='machine_number_unique'),
        ),
        migrations.AddConstraint(
            model_name='machine',
            constraint=models.UniqueConstraint(fields=('cell', 'code'), name='machine_code_unique'),
        ),
        migrations.AddConstraint(
            model_name='machine',
            constraint=models.CheckConstraint(condition=models.Q(('number__gt', 1)), name='machine_is_a_further_one'),
        ),
    ]
