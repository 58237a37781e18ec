"""Django's commands that take a username, taught to match it in any letter case."""
