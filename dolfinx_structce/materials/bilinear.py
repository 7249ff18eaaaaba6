"""Linear softening."""

import numpy as np

from .cohesive_law import Array, CohesiveLaw


class Bilinear(CohesiveLaw):
    """Turon's law: the traction falls linearly from the onset lam0 to zero at 2 Gc / lam0."""

    def envelope(self, mix: Array, Kn: float, Ks: float) -> tuple[Array, Array]:
        """The onset and the point of failure."""
        onset = self.onset(mix, Kn, Ks)
        lam = np.stack([onset, 2 * self.toughness(mix) / onset], axis=-1)
        tau = np.stack([onset, np.zeros_like(onset)], axis=-1)
        return lam, tau
