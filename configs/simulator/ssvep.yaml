# A simulated user calibrates, then chooses among flickering lights. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - calibrate: flicker
    settings: {classes: "13Hz,15Hz,17Hz,19Hz,rest", trials: 4, allowed_drops: 1000}
  - train: auto  # to do without these two steps, write 'model: generic' and the classes at the top
  - feedback: ssvep
    settings: {trials: 10, allowed_drops: 1000}
  - replay: verify
