"""Hungarian matching of local topics into trajectories, on arrays."""
