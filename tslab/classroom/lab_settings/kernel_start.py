# `tslab lab` runs this in each new kernel, so that even a cell which is run before the first one gets advice.
# It leaves no name behind, and the kernel may be a Python without tslab.
with __import__("contextlib").suppress(ImportError):
    __import__("tslab")
