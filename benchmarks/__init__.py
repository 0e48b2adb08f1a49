"""The scripts behind the figures of docs/benchmarks.md. Each file here is one; `common/` has what they share."""
