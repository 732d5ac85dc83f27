# A participant calibrates, then writes with the P300 speller. Run it with: bbci session FILE --participant P01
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
  - calibrate: oddball  # flashing light: ask about photosensitive epilepsy first
    settings: {trials: 10, display_delay_ms: 0}  # measure your screen's delay with photodiode: true
  - train: auto
  - feedback: p300
    settings: {text: HELLO WORLD, display_delay_ms: 0}
  - replay: verify
