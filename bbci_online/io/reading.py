"""A recording from any file that people have."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from bbci_online.eeg.channels import renamed_channels, with_layout
from bbci_online.eeg.recording import Recording
from bbci_online.errors import explained_by
from bbci_online.io.contents import Contents
from bbci_online.io.interpretation import interpret
from bbci_online.io.readers import read_file


def read_recording(
    path: str | os.PathLike[str],
    *,
    stream: str | None = None,
    channels: Sequence[str] | Mapping[str, str] | None = None,
    markers: Sequence[str] | None = None,
) -> Recording:
    """Read the EEG and the markers of a file.

    Parameters
    ----------
    path
        Any file that `bbci info` describes.
    stream
        The name or number of the EEG stream in an XDF file that has several.
    channels
        New names for all channels in order, or a mapping of some from old to new.
    markers
        Take markers only from the streams or trigger channels of these names. By default from all.

    Returns
    -------
    Recording
        In microvolts. What was wrong with the file is in its `warnings`.
    """
    contents = open_recording(path, stream=stream, channels=channels, markers=markers)
    with explained_by(contents.warnings):
        return contents.load()


def open_recording(
    path: str | os.PathLike[str],
    *,
    stream: str | None = None,
    channels: Sequence[str] | Mapping[str, str] | None = None,
    markers: Sequence[str] | None = None,
    may_guess: bool = False,
) -> Contents:
    """As `read_recording`, but the samples stay on disk. `may_guess` picks among several amplifiers."""
    data = read_file(Path(path), stream, may_guess)
    with explained_by(data.warnings):
        named = with_layout(data.channels)
        named = renamed_channels(named, channels, data.name) if channels else named
        return interpret(replace(data, channels=named), [markers] if isinstance(markers, str) else markers)
