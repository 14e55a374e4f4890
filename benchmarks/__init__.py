"""The benchmark: ``python -m benchmarks``, or ``make bench``."""

import os

# One thread for every solver. This must be set before NumPy loads.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
