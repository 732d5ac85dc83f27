Cursor: Cursor
Move the cross into the blue field.: Bewegen Sie das Kreuz in das blaue Feld.
