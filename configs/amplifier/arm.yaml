# A participant calibrates, then moves the virtual arm. Run it with: bbci session FILE --participant P01
version: 1
participant: P01
folder: sessions  # gets a folder for each participant and day
amplifier:
  stream:     # a name from 'bbci streams'; left empty, it is the only EEG stream or the one you choose
  channels:   # only if the stream's names are wrong: A1=C3,A2=Cz
  lan: false  # true if the amplifier's program runs on another computer
screen: {fullscreen: false, display: 0}  # the participant's; a second monitor is display 1
steps:
  - check
  - calibrate: selfpaced
    settings: {classes: "finger,shoulder", keys: "f,j", trials: 300}  # one key for each class
  - train: auto
    lead_ms: 50  # uses no EEG later than this before the key press
  - feedback: arm
    settings: {keys: "f,j", trials: 50}
    repeat: 2
  - replay: verify
