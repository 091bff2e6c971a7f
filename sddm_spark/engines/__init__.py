"""What runs the work on the documents: Spark, or this machine's cores without Java."""
