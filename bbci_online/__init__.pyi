from .acquisition.device import Device as Device
from .acquisition.device import DeviceData as DeviceData
from .decoding.classifiers import Classifier as Classifier
from .decoding.engine import Engine as Engine
from .decoding.features import Feature as Feature
from .decoding.filters import FilterBank as FilterBank
from .decoding.model import Model as Model
from .decoding.model_file import load_model as load_model
from .decoding.model_file import save_model as save_model
from .decoding.offline import decode as decode
from .decoding.results import Decision as Decision
from .decoding.results import Step as Step
from .eeg.markers import Marker as Marker
from .eeg.recording import Recording as Recording
from .errors import BbciError as BbciError
from .io.reading import read_recording as read_recording
from .network.control import Rig as Rig
from .recording.journal import read_run as read_run
from .recording.raw import to_raw as to_raw
from .recording.trials import Trial as Trial
from .runtime.replay import Replay as Replay
from .settings import setting as setting

__version__: str
