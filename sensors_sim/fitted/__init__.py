"""Simulated people whose parameters were fitted to a real one, and their files."""
