"""The topic model, on arrays: run forwards as a filter, and over all periods as a smoother."""
