# A participant calibrates, then has their mental workload watched.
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
  - calibrate: arithmetic
    settings: {blocks: 12, block_s: 60}
  - train: auto
  - feedback: workload
    settings: {blocks: 6, block_s: 60}
  - replay: verify
