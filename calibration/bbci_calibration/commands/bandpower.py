"""`bbci bandpower`."""

import json
import sys
from pathlib import Path

from bbci_calibration.commands.options import pair
from bbci_online.commands.options import Channels, Json
from bbci_online.decoding.model import STEP_MS
from bbci_online.decoding.model_file import save_model
from bbci_online.eeg.channels import naming
from bbci_online.eeg.header import printable
from bbci_online.storage import check_replaceable, keep_backup


def bandpower(
    baseline: Path,
    /,
    *,
    use: str = "",
    band: str = "8,12",
    down: bool = False,
    window: float = 1000.0,
    step: float = STEP_MS,
    out: Path = Path("model.bbci"),
    channels: Channels = None,
    stream: str | None = None,
    as_json: Json = False,
) -> None:
    """Make a model for neurofeedback: the power of a band, measured against a baseline.

    Parameters
    ----------
    baseline
        A recording of rest, such as 'bbci calibrate --paradigm rest' makes.
    use
        The channels to read, as in O1,O2.
    band
        Its edges in Hz.
    down
        Reward less power instead of more.
    window
        Milliseconds of signal behind each output.
    step
        Milliseconds between outputs.
    out
        The model file to write. One that is there is kept as a backup.
    stream
        The EEG stream, where a file has several.
    """
    from bbci_calibration.training.baseline import band_power_model  # slow to import
    from bbci_online.io.reading import read_recording
    from bbci_online.recording.session_info import read_session_info

    edges = pair("--band", band, "frequencies in Hz", "8,12") or (8.0, 12.0)
    check_replaceable(out, inputs=(baseline,))
    recording = read_recording(baseline, stream=stream, channels=naming(channels) if channels else None)
    model = band_power_model(recording, edges, use, down=down, window_ms=window, step_ms=step)
    if session := read_session_info(baseline):
        model.training["session"] = session
    backup = keep_backup(out)
    save_model(model, out)
    for warning in model.training["warnings"]:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
    if as_json:
        files = {"model": str(out), "backup": backup and str(backup)}
        print(json.dumps(model.training | files | {"channels": model.channels}))
        return
    print(printable(f"Reads     {edges[0]:g} to {edges[1]:g} Hz at {', '.join(model.channels)}"))
    print(f"Baseline  {model.training['baseline_uv']:.3g} µV")
    print(f"Rewards   {list(model.classes)[1]} power")
    print(f"Model     {out}")
    if backup:
        print(f"Backup    {backup}, the model that was there before")
