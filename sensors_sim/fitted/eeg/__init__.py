"""EEG from the parameters of a fitted user."""
