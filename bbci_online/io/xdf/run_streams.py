"""The names of the streams in a file of `bbci run`, and the version of what they hold."""

VERSION = 1
JOURNAL, MARKERS, SCENES = "bbci-journal", "bbci-markers", "bbci-scenes"
STEPS, DECISIONS, TIMING = "bbci-control", "bbci-decisions", "bbci-timing"
