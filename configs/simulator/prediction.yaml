# A simulated user calibrates, then has key presses foreseen. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - calibrate: selfpaced
    settings: {pace_s: 2.5, trials: 200, break_every: 0}
  - train: auto
    lead_ms: 100  # the game's 80 ms, and half a step
  - feedback: prediction
    settings: {pace_s: 2.5, trials: 20}
  - replay: verify
