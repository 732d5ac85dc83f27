Virtual arm: Virtueller Arm
The arm moves as your brain signal before the press suggests.:
  Der Arm bewegt sich so, wie es Ihr Hirnsignal vor dem Tastendruck erwarten lässt.
Move the part of the arm that turns blue.: Bewegen Sie den Teil des Arms, der blau wird.
bends the finger: beugt den Finger
lifts the arm: hebt den Arm
✓ {joint}: ✓ {joint}
✗ {joint} instead of {wanted}: ✗ {joint} statt {wanted}
Imagine {class} to move the {joint}: "{joint} bewegen: Stellen Sie sich „{class}“ vor"
No decision: Keine Entscheidung
"{hits} of {trials} right": "{hits} von {trials} richtig"
