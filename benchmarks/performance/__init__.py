"""Speed and memory: python -m benchmarks.performance. docs/performance.md has the method."""
