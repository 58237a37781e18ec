"""Reads an MTConnect agent, and makes runs of what the control reports. It needs no Django and no database."""
