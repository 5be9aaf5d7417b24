"""The guided band's formulas written out in full: slow, and sharing no code with the library.

A design `z` is shaped (event times, rows, coefficients): every row is split at every event time.
"""

import numpy as np
from scipy.special import digamma


def split_design(columns, n_drifting, shapes):
    """`shapes` has a row for each event time: one, then the scores of time."""
    drifting = columns[:, :n_drifting]
    return np.array([np.hstack([columns, *(s * drifting for s in row[1:])]) for row in shapes])


def efron(z, event, time, beta, entry=-1):
    """The log partial likelihood, the information, and each row's share of the gradient."""
    value, information, scores = 0.0, np.zeros((len(beta), len(beta))), np.zeros(z.shape[1:])
    for t, now in zip(np.unique(time[event]), z, strict=True):
        dying = event & (time == t)
        d = dying.sum()
        value += (now[dying] @ beta).sum()
        for gone in range(d):
            risk = np.exp(now @ beta) * (time >= t) * (entry < t) * np.where(dying, 1 - gone / d, 1)
            chance = risk / risk.sum()
            centred = now - chance @ now
            value -= np.log(risk.sum())
            information += centred.T * chance @ centred
            scores += (dying / d - chance)[:, None] * centred
    return value, information, scores


def effective_ties(event, time, weights):
    """(Σ w)² / Σ w² over the events at each event time; 1 where they have no weight."""
    dying = (event & (time == np.unique(time[event])[:, None])) * weights
    squares = (dying**2).sum(axis=1)
    return np.divide(dying.sum(axis=1) ** 2, squares, np.ones(len(dying)), where=squares > 0)


def efron_jumps(event, time, weights, hazards, ties, entry=-1):
    """`hazards` is shaped (event times, rows). With d tied events of mean weight m, the jump is
    Σ m / (the others' exposure + l / d of their own) over l = 1..d, which digamma sums."""
    times = np.unique(time[event])[:, None]
    dying, exposure = event & (time == times), weights * hazards * (entry < times)
    own, others = (exposure * dying).sum(axis=1), (exposure * (time >= times) * ~dying).sum(axis=1)
    own = np.where(own > 0, own, 1)
    left = ties * others / own
    return dying @ weights / own * (digamma(left + ties + 1) - digamma(left + 1))


def guided_curve(z, fillings, event, time, beta, weights, ties, grid):
    """`fillings` is the subject's design, with a row for each way of filling in the unknown."""
    jumps = efron_jumps(event, time, weights, np.exp(z @ beta), ties)
    so_far = np.unique(time[event]) <= grid[:, None]
    return -np.log(np.exp(-(so_far * jumps) @ np.exp(fillings @ beta)).mean(axis=1))


def chances(jumps, times, grid, start):
    """`jumps` has for each cause an array (its event times, fillings), and `times` those times.
    At a tied time the causes go in the order given. Survival, then each incidence, on the grid."""
    turns = sorted((t, k, j) for k, own in enumerate(times) for j, t in enumerate(own))
    states = np.zeros((len(grid) + 1, 1 + len(jumps), max(each.shape[1] for each in jumps)))
    states[:, 0] = 1
    for t, k, j in turns:
        leaving = states[:, 0] * -np.expm1(-jumps[k][j])
        leaving *= (t <= np.append(np.maximum(grid, start), start or -1))[:, None]
        states[:, 0] -= leaving
        states[:, 1 + k] += leaving
    *later, first = states.mean(axis=2)
    return ((later - np.append(0, first[1:])) / first[0]).T


def slopes(function, at, step=1e-5):
    """Central differences, shaped (arguments, values)."""
    moves = step * np.eye(len(at))
    return np.array([(function(at + move) - function(at - move)) / (2 * step) for move in moves])


def product_limit(event, time, times):
    survival = np.ones(len(times))
    for t in np.unique(time[event]):
        survival[times >= t] *= 1 - (event & (time == t)).sum() / (time >= t).sum()
    return survival


def honest_shares(nodes, levels, at, X, rows, subject, unknown):
    """One tree's weights: `rows` are those that it did not train on, and that reach this node."""
    node, shares = nodes[at], np.zeros(len(X))
    if node["covariate"] >= 0:
        column = node["covariate"]
        left = np.array([_goes_left(node, levels, value) for value in X[rows, column]])
        children = [(node["left"], rows[left]), (node["left"] + 1, rows[~left])]
        if not unknown[column]:
            children = [children[not _goes_left(node, levels, subject[column])]]
        if reached := sum(len(own) for _, own in children):
            return sum(
                len(own) / reached * honest_shares(nodes, levels, child, X, own, subject, unknown)
                for child, own in children
                if len(own)
            )
    shares[rows] = 1 / len(rows)
    return shares


def _goes_left(node, levels, value):
    if node["categorical"]:
        listed = value in levels[node["start"] : node["start"] + node["size"]]
        return listed != bool(node["default_left"])
    return bool(node["default_left"] if np.isnan(value) else value <= node["threshold"])
