"""What the scripts share: timing, tables, and the hand-written baselines."""
