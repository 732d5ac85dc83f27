from .pipeline import train as train
from .result import Training as Training
