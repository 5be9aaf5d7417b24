"""Sizes beyond which work is refused at once, rather than failing after minutes."""

MAX_ROWS = 1_000_000
MAX_COVARIATES = 20_000
MAX_VALUES = 50_000_000  # rows x covariates
MAX_CAUSES = 20  # kinds of competing event: each has a guide and trees of its own
MAX_ARMS = 10  # of a treatment
MAX_PAIRS = 1_000_000
MAX_TIMES = 2_000  # on a band's grid: its covariance is this squared
MAX_DRAWS = 1_000_000
MAX_RESULT = 250_000_000  # numbers in one returned array: 2 GB
