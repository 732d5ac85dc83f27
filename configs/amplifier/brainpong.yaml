# A participant calibrates, then plays brainpong. Run it with: bbci session FILE --participant P01
version: 1
participant: P01
folder: sessions  # gets a folder for each participant and day
amplifier:
  stream:     # a name from 'bbci streams'; left empty, it is the only EEG stream or the one you choose
  channels:   # only if the stream's names are wrong: A1=C3,A2=Cz
  lan: false  # true if the amplifier's program runs on another computer
screen: {fullscreen: false, display: 0}  # the participant's; a second monitor is display 1
steps:
  - check
  - calibrate: imagery
    settings: {classes: "left,right,foot", trials: 40}  # trials of each class
  - train: auto  # takes the best pair of the classes
  - feedback: cursor  # to centre the bias
  - feedback: brainpong
    settings: {racket_width: 0.3, ball_speed: 0.25}  # both can be changed during the game
    repeat: 2
  - replay: verify
# For two players, name both streams, add 'with_partner: true' to the brainpong step, and fill this in:
# partner: {participant: P02, stream: second-amp}
