"""Populations whose true curves are known, and the patients whose bands are judged."""
