Raise the bar: Heben Sie den Balken
The bar shows a rhythm of your brain. Find out what makes it rise.:
  Der Balken zeigt einen Rhythmus Ihres Gehirns. Finden Sie heraus, was ihn steigen lässt.
Keep it above the line to earn points.: Halten Sie ihn über der Linie, um Punkte zu sammeln.
Use only your mind. Keep your body relaxed and your eyes open.:
  Nutzen Sie nur Ihre Gedanken. Ihr Körper bleibt locker, und die Augen bleiben offen.
above the line: über der Linie
