# A simulated user calibrates, then plays brainpong. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - calibrate: imagery
    settings: {classes: "left,right", trials: 15, gap_s: 1}  # trials of each class
  - train: auto
  - feedback: brainpong
    settings: {balls: 10}
  - replay: verify
