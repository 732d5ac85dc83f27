# A participant moves a cursor from the first trial, with no calibration.
# Run it on each day with: bbci session FILE --participant P01
version: 1
participant: P01
folder: sessions  # gets a folder for each participant and day
amplifier:
  stream:     # a name from 'bbci streams'; left empty, it is the only EEG stream or the one you choose
  channels:   # only if the stream's names are wrong: A1=C3,A2=Cz
screen: {fullscreen: false, display: 0}  # the participant's; a second monitor is display 1
model: last or generic  # the first day starts from physiology, and each later day from the last
classes: left,right  # or left,foot or foot,right
steps:
  - check
  - rest: open  # optional: it gives the predictor of control
    seconds: 120
    days: 1
  - feedback: cursor  # the console's tab Learning shows how it goes
    settings: {trials: 30, speed: 0.5}  # a slow cursor gives the model more to learn from
    repeat: 4
  - replay: verify
