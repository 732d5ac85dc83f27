Pinball: Flipper
When a flipper lights up, imagine its movement. It swings, and shoots the ball back up.:
  Leuchtet ein Hebel auf, stellen Sie sich seine Bewegung vor. Er schlägt aus und schießt den Ball nach oben.
Relax in between. After each swing, the flippers need time to recharge.:
  Entspannen Sie sich dazwischen. Nach jedem Schlag müssen die Hebel neu laden.
left flipper: linker Hebel
right flipper: rechter Hebel
ready: bereit
recharging: lädt
