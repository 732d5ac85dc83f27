Blinks and eye movements: Blinzeln und Augenbewegungen
First blink once each time the dot opens.: Blinzeln Sie zuerst jedes Mal einmal, wenn sich der Punkt öffnet.
Then follow the dot as it jumps. Move only your eyes, and keep your head still.:
  Folgen Sie dann dem springenden Punkt. Bewegen Sie nur die Augen, und halten Sie den Kopf still.
Blink once each time the dot opens: Blinzeln Sie einmal, wenn sich der Punkt öffnet
Follow the dot with your eyes only: Folgen Sie dem Punkt nur mit den Augen
Now up and down; keep your head still: Jetzt auf und ab; halten Sie den Kopf still
blink: blinzeln
