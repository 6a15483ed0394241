"""Monte Carlo and the bootstrap."""

from tslab.resampling.generator import lcg

__all__ = ["lcg"]
