"""The steps of fitting a forearm."""
