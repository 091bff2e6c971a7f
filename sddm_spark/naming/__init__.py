"""Names and sentences for topics, themes and stories, from a language model. See docs/naming.md."""
