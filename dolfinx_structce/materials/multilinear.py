"""Piecewise linear softening, as for fibre bridging."""

from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from ..validation.quantities import Number
from .cohesive_law import Array, CohesiveLaw

Corners = tuple[tuple[Number, Number], ...]


class Multilinear(CohesiveLaw):
    """Softening through corners between the onset and failure.

    Each corner of `softening` is (share of Gc dissipated so far, traction as a share of the
    strength). The segment from corner i to corner j dissipates (tau_i lam_j - tau_j lam_i) / 2,
    which gives lam_j. With [(0.4, 0.05)], the tip takes 40 % of Gc and a long tail the rest.
    """

    softening: Annotated[Corners, Field(min_length=1, max_length=32)]

    def envelope(self, mix: Array, Kn: float, Ks: float) -> tuple[Array, Array]:
        """The onset, the corners of `softening` and the point of failure."""
        onset, toughness = self.onset(mix, Kn, Ks), self.toughness(mix)
        lam, tau, spent = [onset], [onset], 0.0
        for energy, traction in (*self.softening, (1.0, 0.0)):
            lam.append((2 * (energy - spent) * toughness + traction * onset * lam[-1]) / tau[-1])
            tau.append(traction * onset)
            spent = energy
        return np.stack(lam, axis=-1), np.stack(tau, axis=-1)

    @field_validator("softening")
    @classmethod
    def _opens_steadily(cls, corners: Corners) -> Corners:
        if not all(0 < energy < 1 and 0 < traction <= 1 for energy, traction in corners):
            raise ValueError(
                "each corner is [share of the toughness, share of the strength], between 0 and 1"
            )
        # The envelope of an infinitely stiff interface, with openings in units of 2 Gc / strength.
        opening, spent, held = 0.0, 0.0, 1.0
        for energy, traction in (*corners, (1.0, 0.0)):
            if energy <= spent:
                raise ValueError("the share of the toughness must rise from corner to corner")
            reached = (energy - spent + traction * opening) / held
            if reached <= opening:
                raise ValueError(
                    f"the opening would fall after the corner [{spent:g}, {held:g}]; "
                    "lower its traction, or its share of the toughness"
                )
            opening, spent, held = reached, energy, traction
        return corners
