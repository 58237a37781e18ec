"""The operator's terminal at the clamping station."""
