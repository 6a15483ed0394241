"""Turning reports into HTML and plain text, and charts into pictures."""
