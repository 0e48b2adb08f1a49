"""What backends work on: a trimmed graph, clauses, and the marks that tie the two together."""
