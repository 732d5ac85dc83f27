from .jobs import Workers as Workers
from .sweeps import simulated_sweep as simulated_sweep
from .sweeps import sweep as sweep
