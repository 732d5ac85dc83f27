"""`bbci generic`."""

import json
import sys
from pathlib import Path

from bbci_calibration.commands.options import Bad
from bbci_online.arguments import name_list
from bbci_online.commands.options import Channels, Json, Lan
from bbci_online.decoding.model import STEP_MS
from bbci_online.decoding.model_file import save_model
from bbci_online.eeg.channels import find_channels, naming
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.storage import check_replaceable, keep_backup


def generic(
    *,
    like: Path | None = None,
    stream: str | None = None,
    classes: str = "left,right",
    window: float | None = None,
    step: float = STEP_MS,
    out: Path = Path("model.bbci"),
    channels: Channels = None,
    bad: Bad = None,
    wait: float = 15.0,
    lan: Lan = False,
    as_json: Json = False,
) -> None:
    """Make a model that needs no calibration. One for imagery learns from the first trial of feedback on.

    Parameters
    ----------
    like
        A recording with the same cap and rate. Nothing else is taken from it.
    stream
        The amplifier, as 'bbci run' takes it. With --like, the EEG stream of a file that has several.
    classes
        Two of left, right, foot, hands and rest, each with its marker, as in left=T1,right=T2.
        Or flickering lights, as in 13Hz,17Hz,rest.
    window
        Milliseconds of signal behind each output; by default 750, or 2000 for lights.
    step
        Milliseconds between outputs.
    out
        The model file to write. One that is there is kept as a backup.
    wait
        Seconds to wait for the stream.
    """
    from bbci_calibration.data.sides import side_warnings
    from bbci_calibration.training.generic import check_generic, generic_model

    if not (like or stream):
        raise BbciError(
            "A generic model needs the cap's channels and rate. Give --stream NAME or --like FILE."
        )
    check_generic(classes)  # before any wait
    check_replaceable(out, inputs=(like,) if like else ())
    names, rate_hz = _of_file(like, stream, channels) if like else _of_stream(stream, channels, wait, lan)
    left_out = find_channels(name_list(bad), names, "The cap") if bad else []
    kept = [name for column, name in enumerate(names) if column not in left_out]
    model = generic_model(kept, rate_hz, classes, window_ms=window, step_ms=step)
    backup = keep_backup(out)
    save_model(model, out)
    warnings = [*side_warnings(list(model.classes)), *model.training.get("warnings", ())]
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
    if as_json:
        summary = {"model": str(out), "backup": backup and str(backup), "warnings": warnings}
        print(json.dumps(model.training | summary | {"channels": model.channels, "rate": rate_hz}))
        return
    print(printable(f"Classes   {', '.join(model.classes)}"))
    print(printable(f"Channels  {', '.join(model.channels)}, at {rate_hz:g} Hz"))
    print(f"Model     {out}")
    if backup:
        print(f"Backup    {backup}, the model that was there before")


def _of_file(path: Path, stream: str | None, channels: str | None) -> tuple[list[str], float]:
    from bbci_online.io.reading import open_recording

    found = open_recording(path, stream=stream, channels=naming(channels) if channels else None)
    return [
        name for name, kind in zip(found.channels, found.kinds, strict=True) if kind == "eeg"
    ], found.rate_hz


def _of_stream(name: str | None, channels: str | None, wait_s: float, lan: bool) -> tuple[list[str], float]:
    from bbci_online.acquisition import lsl
    from bbci_online.acquisition.schemes import source_named

    if lan:
        lsl.use_lan()
    source = source_named(name, wait_s)
    source = source.rename(naming(channels)) if channels else source
    return [channel.name for channel in source.channels if channel.kind == "eeg"], source.rate_hz
