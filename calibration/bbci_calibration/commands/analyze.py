"""`bbci analyze`."""

import sys
from json import dumps
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from bbci_calibration.commands.options import Bad, Eyes, pair
from bbci_online.commands.options import Channels, Json, MarkerStreams
from bbci_online.eeg.channels import naming
from bbci_online.storage import check_replaceable

Seconds = Annotated[str | None, Parameter(allow_leading_hyphen=True)]


def analyze(
    name: str,
    files: list[Path],
    /,
    *,
    classes: str | None = None,
    out: Path | None = None,
    csv: Path | None = None,
    span: Seconds = None,
    band: str | None = None,
    interval: Seconds = None,
    baseline: Seconds = None,
    reference: str | None = None,
    show: str | None = None,
    score: str | None = None,
    permutations: int | None = None,
    bad: Bad = None,
    eyes: Eyes = None,
    channels: Channels = None,
    stream: str | None = None,
    markers: MarkerStreams = None,
    json: Json = False,
) -> None:
    """Analyze recordings of one participant: draw a figure, and print a table.

    Parameters
    ----------
    name
        erp, spectra, erd, conditional-erd, source-projection, difference, max-power, power-ratio,
        logistic, az, erp-ica, tdsep, ica or pca.
    files
        Recordings, in the order of time.
    classes
        Each class with its marker, as in left=T1,right=T2. For ERD, a class named rest is the reference.
    out
        The figure, as .png, .svg or .pdf. By default NAME.png.
    csv
        Write the numbers behind the figure here.
    span
        The start and end of a trial in seconds from its marker, as in -0.2,0.8.
    band
        The causal band-pass in Hz, as in 8,13.
    interval
        The seconds of interest, as in 0.5,3.5.
    baseline
        The seconds to compare with. By default the first fifth of the span.
    reference
        none, car or laplace.
    show
        The channels to plot, as in C3,C4. For conditional-erd: the channel, and that of the state.
    score
        r2 or fisher, for the figures of erp and spectra.
    permutations
        Shuffles of the labels for the threshold of az. By default 199.
    stream
        The EEG stream, where a file has several.
    """
    from bbci_calibration.analyses import registry  # slow to import
    from bbci_calibration.analyses.drawing import check_format, save_figure
    from bbci_online.io.reading import read_recording

    options = {
        "span_s": pair("--span", span, "numbers", "-0.2,0.8"),
        "band_hz": pair("--band", band, "numbers", "8,13"),
        "interval_s": pair("--interval", interval, "numbers", "0.5,3.5"),
        "baseline_s": pair("--baseline", baseline, "numbers", "-0.2,0"),
        "reference": reference,
        "show": tuple(word.strip() for word in show.split(",")) if show else None,
        "score": score,
        "permutations": permutations,
    }
    registry.find_analysis(name, options)
    out, inputs = out or Path(f"{name}.png"), tuple(filter(None, (*files, eyes)))
    check_format(out)
    for path in filter(None, (out, csv)):
        check_replaceable(path, inputs=inputs)
    names = naming(channels) if channels else None
    recordings = [read_recording(path, stream=stream, channels=names, markers=markers) for path in inputs]
    for warning in (each for recording in recordings for each in recording.warnings):
        print(warning, file=sys.stderr)
    result = registry.analyze(
        name, recordings[: len(files)], classes, bad=bad, eyes=eyes and recordings[-1], **options
    )
    save_figure(result.figure, out, inputs=inputs)
    if csv:
        result.values.write_csv(csv, inputs=inputs)
    if json:
        print(
            dumps(
                {
                    "analysis": name,
                    "table": result.table.records(),
                    "notes": result.notes,
                    "figure": str(out),
                }
            )
        )
    else:
        print(result.table, "", *result.notes, f"Figure: {out}", sep="\n")
