# A simulated user calibrates, then moves the virtual arm. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - calibrate: selfpaced
    settings: {classes: "finger,shoulder", trials: 200, break_every: 0}
  - train: auto
  - feedback: arm
    settings: {trials: 25}
  - replay: verify
