"""What a paper reports of its topics: their quality, a test by people, and the method. See docs/validation.md."""
