"""A simulated network with known truth, for the demo, the tests and the benchmarks.

This package is private: its names may change in any release. See docs/simulator.md.
"""
