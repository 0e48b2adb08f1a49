"""Sites that every allowed path visits all or none of, as after a branch of Ryan and Foster."""

import numpy as np

from lcspkit.model.root import Root


def companions(root: Root) -> list[list[int]]:
    """The groups of two or more that clauses of two literals make."""
    pairs = {(min(clause), max(clause)) for clause in root.model.cnf.clauses if len(clause) == 2}
    groups: dict[int, frozenset[int]] = {}
    for unmet, met in sorted(pairs):
        if 0 < -unmet < met and (-met, -unmet) in pairs:
            sites = [_site_of(root, atom) for atom in (-unmet, met)]
            if min(sites) >= 0:
                joined = frozenset[int]().union(*[groups.get(site, {site}) for site in sites])
                groups |= dict.fromkeys(joined, joined)
    return [sorted(group) for group in dict.fromkeys(groups.values()) if len(group) > 1]


def _site_of(root: Root, atom: int) -> int:
    """The site that a path visits exactly if the atom is true, or -1."""
    arcs, entered = root.model.marks.arcs_of(atom), root.model.sites[root.model.graph.heads]
    is_all = len(arcs) and np.array_equal(np.unique(arcs), np.flatnonzero(entered == entered[arcs[0]]))
    return entered.item(arcs[0]) if is_all else -1
