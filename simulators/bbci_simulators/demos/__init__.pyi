from .virtual import calibrated as calibrated
from .virtual import played as played
from .virtual import trained as trained
from .virtual import training as training
