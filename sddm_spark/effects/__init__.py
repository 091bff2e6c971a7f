"""How topics' shares and words depend on other columns of the documents. See docs/effects.md."""
