"""Every topic measured in every period with one yardstick, and the changes that pass a test."""
