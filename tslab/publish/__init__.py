"""Slides, the static book and answer keys, all made from the notebooks and their exercises."""
