"""The coverage that Formentini, Liang and Zhu report (arXiv 2204.12038), to print beside ours.

It is of the expected forest curve, over the whole grid. Each triple is for x = 0.25, 0.5, 0.75.
"""

COVERAGE = {
    "projected": {
        "1": (0.913, 0.947, 0.944),
        "2": (0.884, 0.898, 0.869),
        "3": (0.901, 0.921, 0.871),
        "4": (0.940, 0.943, 0.930),
    },
    "smoothed": {
        "1": (0.954, 0.977, 0.976),
        "2": (0.971, 0.981, 0.981),
        "3": (0.967, 0.981, 0.968),
        "4": (0.972, 0.981, 0.974),
    },
}

# Scenario 3, by the number of pairs: the share of negative variances, and the coverage.
BY_PAIRS = {
    500: {"negative": (0.250, 0.147, 0.139), "coverage": (0.96, 0.97, 0.95)},
    1000: {"negative": (0.198, 0.114, 0.070), "coverage": (0.96, 0.96, 0.98)},
    2500: {"negative": (0.097, 0.049, 0.036), "coverage": (0.94, 0.97, 0.96)},
    5000: {"negative": (0.074, 0.026, 0.014), "coverage": (0.92, 0.95, 0.98)},
    10_000: {"negative": (0.036, 0.008, 0.005), "coverage": (0.949, 0.98, 0.939)},
    20_000: {"negative": (0.022, 0.004, 0.003), "coverage": (0.99, 0.97, 0.95)},
}
