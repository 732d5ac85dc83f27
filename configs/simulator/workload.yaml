# A simulated user calibrates, then has their mental workload watched. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - calibrate: arithmetic
    settings: {blocks: 10, block_s: 20}
  - train: auto
  - feedback: workload
    settings: {blocks: 4, block_s: 20}
  - replay: verify
