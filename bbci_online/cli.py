"""The `bbci` command. Each package owns its commands; only the one asked for is imported."""

import atexit
import gc
import os
import sys
from importlib import import_module
from typing import NoReturn

from bbci_online import __version__
from bbci_online.errors import BbciError, unknown
from bbci_online.processes.ending import treat_console_events_as_ctrl_c

# heading -> name -> (module:function, summary)
SECTIONS = {
    "Start here": {
        "demo": ("bbci_simulators.commands.demo:demo", "calibrate, train and play with a simulated user"),
        "init": ("bbci_session.commands.init:init", "write a session file, or a key"),
        "session": ("bbci_session.commands.session:session", "run a whole session from one file"),
        "doctor": ("bbci_session.commands.doctor:doctor", "check this machine"),
    },
    "Signals": {
        "streams": ("bbci_online.commands.streams:streams", "list LSL streams, or BrainFlow's boards"),
        "simulate": ("bbci_simulators.commands.simulate:simulate", "be an amplifier with a simulated user"),
        "play": ("bbci_online.commands.play:play", "serve a recording as LSL streams"),
    },
    "With a participant": {
        "calibrate": ("bbci_calibration.commands.calibrate:calibrate", "show cues and record"),
        "train": ("bbci_calibration.commands.train:train", "fit and validate a model"),
        "generic": ("bbci_calibration.commands.generic:generic", "make a model that needs no calibration"),
        "bandpower": ("bbci_calibration.commands.bandpower:bandpower", "make a model for neurofeedback"),
        "run": ("bbci_online.commands.run:run", "decode a live stream and record it"),
        "feedback": ("bbci_feedback.commands.feedback:feedback", "open the participant's screen"),
        "console": ("bbci_session.commands.console:console", "open the control GUI"),
        "set": ("bbci_online.commands.params:set_params", "change parameters of a running loop"),
        "get": ("bbci_online.commands.params:get_params", "show the parameters in force"),
        "texts": ("bbci_feedback.commands.texts:texts", "write the screen's texts, to translate them"),
        "codings": ("bbci_feedback.commands.codings:codings", "compare the speller's codings"),
    },
    "Afterwards": {
        "info": ("bbci_online.commands.info:info", "describe a recording"),
        "replay": ("bbci_feedback.commands.replay:replay", "recompute, verify or watch a run"),
        "report": ("bbci_calibration.commands.report:report", "write the HTML report of a run"),
        "analyze": ("bbci_calibration.commands.analyze:analyze", "ERP, spectra, ERD, forward models, ICA"),
        "evaluate": ("bbci_calibration.commands.evaluate:evaluate", "compare methods, or sweep parameters"),
        "study": ("bbci_session.commands.study:study", "tables and learning curves of many sessions"),
        "export": ("bbci_session.commands.export:export", "write BrainVision, EDF, FIF or BIDS"),
    },
}
COMMANDS = {name: target for section in SECTIONS.values() for name, (target, _) in section.items()}
# The part of `evaluate` that lies in a package above its own.
SIMULATED_SWEEP = "bbci_simulators.sweeps:simulated_sweep"
_GARBAGE_THRESHOLD = 20_000  # new objects; looking through so many takes about a millisecond
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> NoReturn:
    """Run a command, and turn whatever stops it into one plain message."""
    # The matrices here are small: BLAS threads would only spin on the cores that other processes need.
    for variable in _BLAS_THREADS:
        os.environ.setdefault(variable, "1")
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a legacy code page lacks some of our symbols
    # Looking through the libraries for garbage, as they load and again at the end, takes a fifth of a start.
    gc.set_threshold(_GARBAGE_THRESHOLD)
    atexit.register(gc.freeze)
    treat_console_events_as_ctrl_c()
    try:
        _dispatch(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        os._exit(141)  # the reader has left; an orderly exit would only complain about that again
    except Exception as error:
        if os.environ.get("BBCI_DEBUG"):
            raise
        sys.exit(f"bbci: {_explained(error)}")
    sys.exit(0)


def _dispatch(words: list[str]) -> None:
    words = _without_plugins(words)
    if not words or words[0] in ("-h", "--help"):
        print(_overview())
    elif words[0] == "--version":
        print(__version__)
    elif words[0] not in COMMANDS:
        raise unknown("command", words[0], COMMANDS)
    else:
        _call(words[0], words[1:])


def _call(name: str, words: list[str]) -> None:
    from cyclopts import App, CycloptsError, Parameter

    from bbci_online.wildcards import expand_paths

    module, function = COMMANDS[name].split(":")
    app = App(
        name=f"bbci {name}",
        default_command=getattr(import_module(module), function),
        default_parameter=Parameter(negative=()),
        version_flags=(),
    )
    app["--help"].show = False
    try:
        command, arguments, _ = app.parse_args(words, exit_on_error=False, print_error=False)
    except CycloptsError as error:
        raise BbciError(f"{' '.join(str(error).split())} See 'bbci {name} --help'.") from error
    expand_paths(arguments)
    command(*arguments.args, **arguments.kwargs)


def _without_plugins(words: list[str]) -> list[str]:
    """Move every `--plugin FILE` into the environment, where `bbci_online.plugins` finds it."""
    rest = []
    remaining = iter(words)
    for word in remaining:
        flag, _, path = word.partition("=")
        if flag != "--plugin":
            rest.append(word)
        elif path := path or next(remaining, ""):
            known = os.environ.get("BBCI_PLUGINS", "")
            os.environ["BBCI_PLUGINS"] = known + os.pathsep + os.path.abspath(path)  # noqa: PTH100
        else:
            raise BbciError("--plugin needs the path of a Python file.")
    return rest


def _overview() -> str:
    lines = ["Usage: bbci COMMAND [OPTIONS]", "", "A closed-loop brain-computer interface."]
    for heading, section in SECTIONS.items():
        lines += ["", heading, *(f"  {name:<11}{summary}" for name, (_, summary) in section.items())]
    lines += ["", "'bbci COMMAND --help' lists a command's options. All take --plugin FILE.py."]
    return "\n".join(lines)


def _explained(error: Exception) -> str:
    if isinstance(error, BbciError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    if isinstance(error, MemoryError):
        return "Out of memory. Close other programs, or use fewer or shorter recordings."
    return (
        f"Internal error ({type(error).__name__}: {error}). Run again with BBCI_DEBUG=1 and report the trace."
    )
