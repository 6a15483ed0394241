"""Turning reports into HTML and text, charts into pictures, and step tables into Excel workbooks."""
