"""Stores the steps that all bookings are made of: at a pallet, a machine or a magazine."""
