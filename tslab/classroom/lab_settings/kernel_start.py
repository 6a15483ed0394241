# `tslab lab` runs this in each new kernel, so that even a cell which is run before the first one gets advice,
# in the folder's language. It leaves no name behind. The kernel may be a Python without tslab, or with an older one.
with __import__("contextlib").suppress(ImportError, AttributeError):
    __import__("tslab").language(__import__("os").environ.get("TSLAB_LANGUAGE"))
