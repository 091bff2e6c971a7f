"""The mathematics: pure functions on arrays, which know nothing of Spark."""
