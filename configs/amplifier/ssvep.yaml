# A participant calibrates, then chooses among flickering lights.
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
  - calibrate: flicker  # flickering light: ask about photosensitive epilepsy first
    settings: {classes: "13Hz,15Hz,17Hz,19Hz,rest", trials: 8}
  - train: auto  # to do without these two steps, write 'model: generic' and the classes at the top
  - feedback: ssvep
    settings: {trials: 20}
  - replay: verify
