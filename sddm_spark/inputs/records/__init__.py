"""From records that are read one by one in Python to a table."""
