# A simulated user moves a cursor from the first trial, with no calibration. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: average  # or strong, typical, weak, none
model: last or generic  # the first day starts from physiology, and each later day from the last
classes: left,right  # or left,foot or foot,right
steps:
  - check
  - rest: open  # optional: it gives the predictor of control
    seconds: 30
    days: 1
  - feedback: cursor  # the console's tab Learning shows how it goes
    settings: {trials: 20, speed: 0.5}  # a slow cursor gives the model more to learn from
    repeat: 2
  - replay: verify
