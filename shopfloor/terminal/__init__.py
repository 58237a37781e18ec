"""The screens at the clamping station."""
