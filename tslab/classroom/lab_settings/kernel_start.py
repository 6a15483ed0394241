"""`tslab lab` runs this in each new kernel, so that even a cell which is run before the first one gets advice."""

__import__("tslab")
