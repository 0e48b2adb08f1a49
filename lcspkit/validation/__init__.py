"""Holding a solver to enumeration: awkward instances, their shrinking, audits, and programs as backends."""
