"""Leaves → covariance → correction → critical value → Band."""
