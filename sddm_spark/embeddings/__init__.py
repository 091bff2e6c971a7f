"""Documents as unit vectors, from a column or from a model."""
