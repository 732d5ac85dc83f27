# A simulated user rests, then raises their alpha rhythm. Run it with: bbci session FILE
version: 1
participant: simulated
simulator:
  user: strong  # or average, typical, weak, none
steps:
  - check
  - rest: open  # the baseline
    seconds: 20
  - bandpower: 8,12  # in Hz
    use: P3,P4,PO7,PO8
    down: false  # true rewards less power
  - feedback: neurofeedback
    settings: {duration_s: 60}
  - replay: verify
