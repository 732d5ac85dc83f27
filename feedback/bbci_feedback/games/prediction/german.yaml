Foreseeing a key press: Einen Tastendruck vorhersehen
The dot rises when a press is coming, and leans to its side.:
  Der Punkt steigt, wenn ein Tastendruck bevorsteht, und neigt sich zu dessen Seite.
detected: erkannt
side right: Seite richtig
false alarms/min: Fehlalarme/min
