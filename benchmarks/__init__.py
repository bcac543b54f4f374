"""Speed, measured. `make bench` runs it all; docs/performance.md has the figures."""
