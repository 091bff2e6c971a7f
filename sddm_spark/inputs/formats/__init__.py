"""The kinds of file that are read: one module for each, and all of them in `registry`."""
