"""A flight as the backends see it: its search space, the rules encoded there, and its searches."""
