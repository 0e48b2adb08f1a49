"""From the graphs of other libraries to a list of arcs."""
