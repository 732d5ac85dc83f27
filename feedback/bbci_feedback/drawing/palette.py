"""One dark palette. The hues are Okabe and Ito's, which all common kinds of colour blindness tell apart."""

Color = tuple[int, int, int]

GROUND: Color = (16, 19, 26)
SURFACE: Color = (30, 36, 48)  # fields and panels
LINE: Color = (56, 66, 85)  # tracks and outlines
MUTED: Color = (139, 150, 171)  # labels, and what is not active
INK: Color = (234, 238, 245)  # text
TARGET: Color = (86, 180, 233)  # what the participant should aim for
ACTIVE: Color = (240, 190, 66)  # what the participant moves; warnings
HIT: Color = (0, 190, 140)
MISS: Color = (226, 100, 30)
SECOND: Color = (204, 121, 167)  # another player or another trace


def mix(start: Color, end: Color, share: float) -> Color:
    """The colour `share` of the way from `start` to `end`. Mix with the ground to fade."""
    share = min(1.0, max(0.0, share))
    red, green, blue = (round(a + (b - a) * share) for a, b in zip(start, end, strict=True))
    return red, green, blue
