"""Monte Carlo and the bootstrap."""

__all__: list[str] = []
