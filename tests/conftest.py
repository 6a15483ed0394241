import os
import sys

import matplotlib
import matplotlib.pyplot as plt
import pytest
from hypothesis import settings

# For the workers, kernels and commands that the tests start: the cores are taken already, and without
# stored bytecode each of them would compile pandas and matplotlib again.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")
