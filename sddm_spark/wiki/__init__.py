"""Build the paper's corpus from Wikimedia's own files. See docs/wikipedia.md.

site, markup, page_xml and aqs parse text and know nothing of Spark; corpus joins what the other modules read.
"""
