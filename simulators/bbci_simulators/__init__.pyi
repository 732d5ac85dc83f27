from .amplifier import serving as serving
from .calibration import simulated_calibration as simulated_calibration
from .player import Player as Player
from .user import recorded_user as recorded_user
from .user import simulated_user as simulated_user
from .virtual import ClosedLoop as ClosedLoop
from .virtual import calibrate as calibrate
from .virtual import play as play
