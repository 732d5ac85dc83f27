# A simulated user calibrates, then plays pinball. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - calibrate: imagery
    settings: {classes: "left,right", trials: 15}
  - train: auto
  - feedback: pinball
    tuning: {integration: 6, adapt: bias, adapt_rate: 0.1}  # keeps rest between the thresholds
    settings: {trials: 10}
  - replay: verify
