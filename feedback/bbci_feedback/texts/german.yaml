# What all games share. A game's own texts are in a german.yaml in its folder.
Press Space when you are ready: Drücken Sie die Leertaste, wenn Sie bereit sind
It begins by itself in {seconds} s: In {seconds} s beginnt es von selbst
Get ready: Gleich geht es los
Paused: Pause
One moment, please: Einen Moment, bitte
End this run?: Diesen Durchgang beenden?
"Escape: end it      Space: go on": "Esc: beenden      Leertaste: weiter"
"Space: another run      Escape: close": "Leertaste: noch einmal      Esc: schließen"
Run complete: Durchgang beendet
Calibration complete: Kalibrierung beendet
Thank you.: Vielen Dank.
A short break: Eine kurze Pause
Blink, swallow and stretch now.: Jetzt können Sie blinzeln, schlucken und sich strecken.
seconds: Sekunden
hits: Treffer
accuracy: Trefferquote
bits/min: Bit/min
points: Punkte

left: links
right: rechts
foot: Fuß
feet: Füße
tongue: Zunge
rest: Ruhe
left hand: linke Hand
right hand: rechte Hand
finger: Finger
shoulder: Schulter

You steer by imagining a movement. Feel it, as if you really did it.:
  Sie steuern, indem Sie sich eine Bewegung vorstellen. Spüren Sie sie, als würden Sie sie ausführen.
Only imagine it. Keep your body relaxed and still.:
  Stellen Sie es sich nur vor. Ihr Körper bleibt locker und ruhig.
← to the left: ← nach links
to the right →: nach rechts →
basket {number}: Korb {number}
next: danach
Once more: Noch einmal
Corrected: Korrigiert
Out of time: Zeit abgelaufen

Press {key} ({class}) or {key2} ({class2}), in any order, about every {seconds} s.:
  Drücken Sie {key} ({class}) oder {key2} ({class2}), in beliebiger Folge, etwa alle {seconds} s.
Decide each time anew. Do not count the seconds.: Entscheiden Sie jedes Mal neu. Zählen Sie nicht die Sekunden.
A little faster: Etwas schneller
A little slower: Etwas langsamer
More often {class}: Öfter {class}

Flashing light: Flackerndes Licht
It can cause seizures in people with photosensitive epilepsy. Escape quits.:
  Es kann bei fotosensibler Epilepsie Anfälle auslösen. Esc bricht ab.
That will do for now: Das genügt fürs Erste
Relax, and look at the cross: Entspannen Sie sich, und sehen Sie auf das Kreuz
