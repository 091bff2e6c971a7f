"""CoSAC: the local topics of one partition, on arrays."""
