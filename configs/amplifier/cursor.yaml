# A participant calibrates, then moves a cursor. Run it with: bbci session FILE --participant P01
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
    settings: {classes: "left,right,foot", trials: 40}  # trials of each class
  - train: auto  # takes the best pair of the classes
  - feedback: cursor  # position control first, to get a feel for it
    settings: {mode: position, trials: 25}
    tuning: {integration: 8}
  - feedback: cursor
    settings: {mode: rate, trials: 25}
    repeat: 3  # what you tune in one run holds in the next
  - replay: verify
