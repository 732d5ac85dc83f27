# A participant calibrates, then plays pinball.
# Run it with: bbci session FILE --participant P01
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
  - calibrate: imagery
    settings: {classes: "left,right", trials: 50}
  - train: auto
  - feedback: pinball
    tuning: {integration: 6, adapt: bias, adapt_rate: 0.1}  # keeps rest between the thresholds
    settings: {trials: 25}
  - replay: verify
