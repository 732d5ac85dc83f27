Imagined movements: Vorgestellte Bewegungen
Follow the shape with your eyes. Its lit corner names a movement.:
  Folgen Sie der Form mit den Augen. Ihre helle Ecke nennt eine Bewegung.
Look at the cross. A cue appears there and names a movement.:
  Schauen Sie auf das Kreuz. Dort erscheint ein Hinweis, der eine Bewegung nennt.
Imagine that movement again and again until the cue goes. Feel it, as if you really did it.:
  Stellen Sie sich diese Bewegung immer wieder vor, bis der Hinweis verschwindet. Spüren Sie sie dabei.
trials done: Aufgaben geschafft
