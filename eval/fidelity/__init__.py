"""``twinloop fidelity``: how well fitted twins predict what their people did later."""
