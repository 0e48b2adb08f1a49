"""Other processes that do the work: a batch on a cluster, and a sandbox for a run that may hang or crash."""
