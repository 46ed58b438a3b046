"""Speed, memory and success rates: `python -m benchmarks`."""
