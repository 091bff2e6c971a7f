"""From a column of times to the labels of periods."""
