Brain pong: Brain-Pong
Move your racket so that it returns the ball.: Bewegen Sie Ihren Schläger so, dass er den Ball zurückspielt.
Player 1 has the lower racket, and player 2 the upper one.: Spieler 1 hat den unteren Schläger, Spieler 2 den oberen.
ball {number} of {balls}: Ball {number} von {balls}
returned: zurückgespielt
rally: in Folge
longest rally: längste Serie
player {number}: Spieler {number}
Player {number} wins: Spieler {number} gewinnt
A draw: Unentschieden
