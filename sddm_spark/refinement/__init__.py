"""From a period's matched topics to their word probabilities, on arrays."""
