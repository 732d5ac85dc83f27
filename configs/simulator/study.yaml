# A study over three days that compares two speeds of the cursor. The participants are simulated.
# Run it on each day with: bbci session FILE --participant P01
version: 1
participant: P01
folder: sessions  # gets a folder for each participant and day
simulator:
  user: average  # or strong, typical, weak, none
screen:
  fullscreen: false
  display: 0  # the participant's; a second monitor is display 1
  settings: {screen_language: english, tones: outcomes}  # for every step
model: last  # a day without a training starts from the participant's own last model
seed: 1  # the same file gives the same trials again
counterbalance: slow, fast  # P01 begins with slow, and P02 with fast
locked: true  # the console cannot change the protocol
adjustable: bias  # but it may change this
steps:
  - check
  - instruction: Welcome. Please sit comfortably, and keep your hands still.
    seconds: 5
    days: 1
  - calibrate: imagery
    settings: {classes: "left,right", trials: 20}
    days: 1
  - train: auto
    days: 1
  - feedback: cursor
    condition: slow
    settings: {trials: 10, speed: 0.7}
    tuning: {adapt: bias}
  - pause: 5
  - feedback: cursor
    condition: fast
    settings: {trials: 10, speed: 1.4}
    tuning: {adapt: bias}
