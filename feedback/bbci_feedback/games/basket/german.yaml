Basket: Korbspiel
Steer the falling ball into the blue basket.: Lenken Sie den fallenden Ball in den blauen Korb.
