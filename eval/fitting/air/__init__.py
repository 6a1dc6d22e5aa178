"""Estimating a home's air, monitor and mealtimes from its logs."""
