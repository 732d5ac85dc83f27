# A simulated user calibrates, then writes with the P300 speller. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - calibrate: oddball
    settings: {trials: 8}  # symbols to attend to
  - train: auto
  - feedback: p300
    settings: {text: BRAIN}  # to copy
  - replay: verify
