"""Fitting the EEG that goes on regardless, and the responses to a task."""
