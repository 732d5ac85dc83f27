from .run import write_run_report as write_run_report
from .training import write_training_report as write_training_report
