"""Speech, the alarm and keystrokes. Scripts that keep their input stand in for the system's programs."""

import json
import os
import sys

import pygame
import pytest

from bbci_feedback.spelling.alarm import Alarm
from bbci_feedback.spelling.keystrokes import Keystrokes
from bbci_feedback.spelling.outlets import Outlets
from bbci_feedback.spelling.settings import WritingSettings
from bbci_feedback.spelling.speech import Speech
from bbci_online.errors import BbciError

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the programs are those of Linux")
NASTY = "-w out.wav; $(touch x) `touch x` 'é\" & echo"


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Gives the arguments and the input of each call so far."""
    log = tmp_path / "calls.jsonl"
    log.touch()
    for name in ("espeak-ng", "xdotool"):
        call = "json.dumps([sys.argv[1:], sys.stdin.buffer.read().decode()])"
        record = f"print({call}, file=open({str(log)!r}, 'a'))"
        (tmp_path / name).write_text(f"#!{sys.executable} -S\nimport json, sys\n{record}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("DISPLAY", "none")
    monkeypatch.setattr(pygame.key, "get_focused", lambda: False)
    return lambda: [json.loads(line) for line in log.read_text().splitlines()]


@on_linux
def test_each_saying_reaches_the_voice_once_and_as_data(calls):
    speech = Speech("german")
    for sayings, said in enumerate(["", NASTY, "ES IST GUT", "ES IST GUT"]):
        speech({"sayings": sayings, "said": said})
        speech({"sayings": sayings, "said": said})
    speech.background.wait()
    assert calls() == [
        [["-v", "de", "-b", "1", "--stdin"], text] for text in (NASTY, "es ist gut", "es ist gut")
    ]


@on_linux
def test_without_a_voice_the_writing_goes_on_and_the_operator_is_told(monkeypatch, capsys):
    monkeypatch.setenv("PATH", os.devnull)
    speech = Speech("english")
    speech({"sayings": 1, "said": "HELLO"})
    speech.background.wait()
    assert "apt install espeak-ng" in capsys.readouterr().err


@on_linux
def test_keystrokes_follow_the_text_but_wait_while_the_speller_has_the_focus(calls, monkeypatch):
    keystrokes = Keystrokes()
    monkeypatch.setattr(pygame.display, "get_init", lambda: True)
    for typed, has_focus in (
        ("P", True),
        ("PX", True),
        ("PA", False),
        ("PAIN", False),
        ("PA" + NASTY, False),
    ):
        monkeypatch.setattr(pygame.key, "get_focused", lambda has_focus=has_focus: has_focus)
        keystrokes({"typed": typed})
    keystrokes.background.wait()
    assert [text or arguments.count("BackSpace") for arguments, text in calls()] == ["PA", "IN", 2, NASTY]


@on_linux
def test_keystrokes_are_off_unless_asked_for_and_then_need_their_program(monkeypatch):
    monkeypatch.setenv("PATH", os.devnull)
    Outlets(WritingSettings(save=""))
    with pytest.raises(BbciError, match="needs xdotool"):
        Outlets(WritingSettings(save="", keystrokes=True))


def test_the_alarm_sounds_from_the_call_to_its_end(capsys):
    alarm, sounding = Alarm(), []
    for is_calling in (True, True, False):
        alarm({"help": is_calling})
        alarm.background.wait()
        sounding.append(pygame.mixer.get_busy())
    pygame.mixer.quit()
    assert sounding == [True, True, False]
    assert capsys.readouterr().err.count("calls for help") == 1
