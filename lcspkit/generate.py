"""The seeded families of `lcspkit generate`. The same arguments give the same instance.

>>> import lcspkit.generate
>>> lcspkit.generate.grid(size=5, rules=3, seed=2)
<Instance 'grid-5-3-2' from '0_0' to '4_4': 25 vertices, 40 arcs, 3 rules>
"""

from lcspkit.bench.generators.airways import airways
from lcspkit.bench.generators.everyday import anywhere, budgets
from lcspkit.bench.generators.families import cover, grid, streets
from lcspkit.bench.generators.families import forbidden_pairs as pairs

__all__ = ["airways", "anywhere", "budgets", "cover", "grid", "pairs", "streets"]
