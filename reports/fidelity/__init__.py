"""The report of ``twinloop fidelity``, from the content of ``fidelity.json``."""
