"""Sizes beyond which tslab refuses at once. docs/limits.md lists them."""

MAX_LENGTH = 100_000
MAX_HORIZON = 10_000
MAX_LAGS = 1_000
MAX_TERMS = 400  # coefficients of one regression
MAX_ORDER = 30  # p or q
MAX_REPLICATES = 1_000_000
# Within these, sums of squares neither overflow nor vanish.
LARGEST_VALUE = 1e100
SMALLEST_SCALE = 1e-100
