"""The formulas as they are printed: slow, and sharing no code with the library."""

import numpy as np


def nelson_aalen(event, time, times, weights=None):
    weights = np.ones(len(time)) if weights is None else weights
    hazard = np.zeros(len(times))
    for t in np.unique(time[event & (weights > 0)]):
        hazard += (times >= t) * weights[event & (time == t)].sum() / weights[time >= t].sum()
    return hazard


def log_rank(event, time, left):
    """The squared statistic, or None where it has no variance."""
    event_times = np.unique(time[event])[:, None]
    at_risk, dying = time >= event_times, event & (time == event_times)
    Y, d = at_risk.sum(axis=1), dying.sum(axis=1)
    share = at_risk[:, left].sum(axis=1) / Y
    variance = np.sum(d * share * (1 - share) * (Y - d) / np.maximum(Y - 1, 1))
    numerator = np.sum(dying[:, left].sum(axis=1) - d * share)
    return numerator**2 / variance if variance > 1e-12 else None


def paired_covariance(curves):
    """Step 4 of the paper, for curves shaped (pairs, 2, times)."""
    mean, count = curves.mean(axis=(0, 1)), 2 * len(curves)
    within = sum(np.outer(first - second, first - second) for first, second in curves)
    overall = sum(np.outer(h - mean, h - mean) for pair in curves for h in pair)
    return (within - overall) / count


def nearest_positive_definite(matrix, floor=1e-6):
    values, vectors = np.linalg.eigh(matrix)
    return vectors @ np.diag(np.maximum(values, floor)) @ vectors.T


def kernel_smooth(values):
    j = np.arange(1, len(values) + 1)
    bandwidth = 0.9 * np.std(j, ddof=1) * len(j) ** (-1 / 5)
    return np.array(
        [np.average(values, weights=np.exp(-(((j - at) / bandwidth) ** 2) / 2)) for at in j]
    )
