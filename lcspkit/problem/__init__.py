"""The problem as the user stated it: the graph, its data, the rules, and what an answer looks like."""
