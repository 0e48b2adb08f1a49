"""What every layer may use: compiling, the clock, stopping, and the seam between public and internal objects."""
