# A simulated user calibrates, then steers a falling ball. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - calibrate: imagery
    settings: {classes: "left,right", trials: 15, gap_s: 1}  # trials of each class
  - train: auto
  - feedback: basket
    settings: {baskets: 3, trials: 15}
    tuning: {adapt: bias}  # follows the drift from calibration to feedback
  - replay: verify
