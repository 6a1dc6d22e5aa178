"""Checking the nested lists of a user's file."""

from collections.abc import Sequence

import numpy as np


def check_shape(name: str, values: Sequence[object], *shape: int | None) -> None:
    """Raises `ValueError`, as a validator must. None stands for any length."""
    try:
        found: tuple[int, ...] = np.shape(values)  # type: ignore[arg-type]
    except ValueError:
        found = ()
    if len(found) != len(shape) or any(
        n not in (None, m) for n, m in zip(shape, found, strict=True)
    ):
        wanted = " by ".join("any" if n is None else str(n) for n in shape)
        raise ValueError(f"{name} must hold {wanted} numbers")
