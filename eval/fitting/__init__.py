"""Estimating the parameters of a generator from recordings."""
