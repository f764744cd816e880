"""Set a model's simulated trajectories against a record."""
