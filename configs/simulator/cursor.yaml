# A simulated user calibrates, then moves a cursor. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - calibrate: imagery
    settings: {classes: "left,right", trials: 15, gap_s: 1}  # trials of each class
  - train: auto
  - feedback: cursor
    settings: {trials: 15}
    repeat: 2  # what you tune in one run holds in the next
  - replay: verify
