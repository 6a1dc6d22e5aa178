"""A home as one monitor sees it, with parameters that were fitted to its log."""
