"""Text, tokens or counts to word ids. Knows Arrow arrays and nothing of Spark."""
