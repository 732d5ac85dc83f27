# A simulated user calibrates, then writes with Hex-o-Spell. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - calibrate: imagery
    settings: {classes: "left,right", trials: 15, gap_s: 1}  # trials of each class
  - train: auto
  - feedback: hexospell
    settings: {text: HELLO}  # to copy
  - replay: verify
