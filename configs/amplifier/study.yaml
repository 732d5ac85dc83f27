# A study over three days that compares two speeds of the cursor. Everyone uses this one file.
# Run it on each day with: bbci session FILE --participant P01
version: 1
participant: P01
folder: sessions  # gets a folder for each participant and day
amplifier:
  stream:     # a name from 'bbci streams'; left empty, it is the only EEG stream or the one you choose
  channels:   # only if the stream's names are wrong: A1=C3,A2=Cz
screen:
  fullscreen: false
  display: 0  # the participant's; a second monitor is display 1
  settings: {screen_language: english, tones: outcomes}  # for every step
model: last  # a day without a training starts from the participant's own last model
seed: 1  # the same file gives the same trials again
counterbalance: slow, fast  # P01 begins with slow, and P02 with fast
locked: true  # the console cannot change the protocol
adjustable: bias  # but it may change this
steps:
  - check
  - instruction: Welcome. Please sit comfortably, and keep your hands still.
    days: 1
  - calibrate: imagery
    settings: {classes: "left,right", trials: 40}
    days: 1
  - train: auto
    days: 1
  - feedback: cursor
    condition: slow
    settings: {trials: 25, speed: 0.7}
    tuning: {adapt: bias}
    repeat: 2
  - pause: 60
  - feedback: cursor
    condition: fast
    settings: {trials: 25, speed: 1.4}
    tuning: {adapt: bias}
    repeat: 2
