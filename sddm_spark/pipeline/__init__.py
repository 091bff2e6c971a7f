"""The stages that run on Spark, and the driver loop that joins them."""
