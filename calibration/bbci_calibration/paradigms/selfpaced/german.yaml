Key presses: Tastendrücke
Keep your eyes on the cross, and blink as little as you can.:
  Schauen Sie auf das Kreuz, und blinzeln Sie möglichst wenig.
presses done: Tastendrücke geschafft
