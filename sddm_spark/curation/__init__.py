"""What an analyst reads and corrects: labels, themes, guides, merges, lineage and search."""
