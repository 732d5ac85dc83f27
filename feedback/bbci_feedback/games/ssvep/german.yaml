Flickering lights: Flimmernde Lichter
Look at the light in the blue frame, and keep your eyes on it while it flickers.:
  Sehen Sie auf das Licht im blauen Rahmen, solange es flimmert.
To choose a light, keep your eyes on it while it flickers.:
  Um ein Licht zu wählen, sehen Sie darauf, solange es flimmert.
If the frame is around the cross, look at the cross.: Liegt der Rahmen um das Kreuz, sehen Sie auf das Kreuz.
Blink while the lights are steady. Say so at once if you feel unwell.:
  Blinzeln Sie, wenn die Lichter ruhig sind. Sagen Sie sofort, wenn Ihnen unwohl wird.
Right: Richtig
Wrong: Falsch
