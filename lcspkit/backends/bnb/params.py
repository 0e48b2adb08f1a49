"""The tuning numbers of the branch and bound."""

from typing import NamedTuple


class TreeParams(NamedTuple):
    least_gain: float = 1e-6  # keeps a product score from collapsing when one branch gains nothing
    look_ahead: int = 8  # the paper's L, in strong branching
    decay: float = 0.5  # of the activities
    decay_interval: int = 256  # conflicts between two decays
    hybrid_weight: float = 0.9  # of the bound; the best-projection estimate has the rest
    diving_share: float = 0.1  # of the nodes, in the default selection


TREE = TreeParams()
