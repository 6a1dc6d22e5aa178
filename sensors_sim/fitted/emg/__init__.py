"""The EMG of a forearm that was fitted to a real one."""
