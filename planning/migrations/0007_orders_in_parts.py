import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('planning', '0006_calm_shift'),
    ]

    operations = [
        migrations.CreateModel(
            name='KeptProposal',
            fields=[
                ('cell', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='kept_proposal', serialize=False, to='planning.cell')),
                ('made_at', models.DateTimeField()),
                ('fingerprint', models.CharField(max_length=64)),
                ('released_hours', models.FloatField()),
                ('picks', models.JSONField()),
                ('reasons', models.JSONField()),
            ],
        ),
        migrations.RemoveConstraint(
            model_name='orderoperation',
            name='order_operation_code_unique',
        ),
        migrations.AddField(
            model_name='cell',
            name='release_method',
            field=models.CharField(choices=[('best', 'Optimised'), ('rule', 'By critical ratio')], default='best', max_length=12, verbose_name='proposal'),
        ),
        migrations.AddField(
            model_name='load',
            name='dropped',
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name='order',
            name='unreleased',
            field=models.PositiveIntegerField(default=0, help_text='Parts of a released order that are still on the list.'),
        ),
        migrations.AddField(
            model_name='orderoperation',
            name='superseded',
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddConstraint(
            model_name='orderoperation',
            constraint=models.UniqueConstraint(fields=('order', 'code', 'superseded'), name='order_operation_unique'),
        ),
    ]
