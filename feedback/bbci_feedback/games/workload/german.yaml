Mental workload: Geistige Belastung
Whenever the cross turns into a dot, press Space at once.:
  Drücken Sie sofort die Leertaste, wenn aus dem Kreuz ein Punkt wird.
In every other block, also count down in your head, as fast as you can.:
  In jedem zweiten Block zählen Sie außerdem im Kopf rückwärts, so schnell Sie können.
Look at the cross. Do not speak, and keep your jaw loose.:
  Sehen Sie auf das Kreuz. Sprechen Sie nicht, und lassen Sie den Kiefer locker.
Count down from {start} in steps of {step}: Zählen Sie von {start} in {step}er-Schritten rückwärts
Only watch for the dot: Achten Sie nur auf den Punkt
the last two minutes: die letzten zwei Minuten
counting: Rechnen
workload: Belastung
high: hoch
low: niedrig
dots held back: Punkte pausieren
