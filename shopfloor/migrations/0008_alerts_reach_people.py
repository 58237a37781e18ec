from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('shopfloor', '0007_machine_link'),
    ]

    operations = [
        migrations.AddField(
            model_name='alert',
            name='ending',
            field=models.CharField(blank=True, choices=[('handed-over', 'Handed Over'), ('unwatched', 'Unwatched')], max_length=12),
        ),
        migrations.AddField(
            model_name='alertmessage',
            name='reached',
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name='alertmessage',
            name='unconfirmed',
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddField(
            model_name='alertroute',
            name='service',
            field=models.CharField(choices=[('json', 'A program of your own (JSON)'), ('teams', 'Microsoft Teams'), ('slack', 'Slack'), ('ntfy', 'ntfy')], default='json', max_length=10, verbose_name="webhook's service"),
        ),
        migrations.AddField(
            model_name='machinelink',
            name='uuid',
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AlterField(
            model_name='alertroute',
            name='webhook',
            field=models.CharField(blank=True, help_text="As the service gives it. For ntfy, the topic's address.", max_length=500),
        ),
    ]
