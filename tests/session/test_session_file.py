import codecs
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbci_feedback.driver import Driver
from bbci_feedback.game import GAMES, built_in, find_game
from bbci_online.errors import BbciError
from bbci_online.network.keys import find_key
from bbci_session.commands.init import init
from bbci_session.session_file.reader import read_plan
from bbci_session.session_file.schema import CalibrateStep, FeedbackStep, TrainStep, band_flag

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "fixtures" / "session-1.yaml"
PLAY = "steps:\n  - calibrate\n  - train\n  - feedback: cursor\n"


def read(tmp_path, text):
    (tmp_path / "s.yaml").write_text(text, encoding="utf-8")
    return read_plan(tmp_path / "s.yaml")


def test_the_released_format_is_read_as_it_was_meant():
    plan = read_plan(RELEASED)
    assert (plan.participant, plan.folder) == ("Zoë Müller", RELEASED.parent / "Messungen")
    assert (plan.screen.fullscreen, plan.amplifier.lan, plan.port, plan.model) == (True, False, 12471, None)
    assert plan.tuning == {"integration": 8, "adapt": "off"}
    check, _, train, feedback, replay = plan.steps
    assert (check.check, train.window_ms, replay.replay, feedback.repeat) == (3, 1000, "show", 2)
    assert feedback.settings == {"text": "007", "hints": False, "speed": 1.0}
    assert feedback.tuning == {"*.scale": 1.5}


def test_a_calibration_may_be_named_after_its_training_and_lights_need_none(tmp_path):
    calibrate, train = read(tmp_path, "steps:\n  - calibrate: ssvep\n  - train\n").steps
    assert (calibrate.game, train.paradigm) == ("flicker", "ssvep")
    assert (
        read(tmp_path, "model: generic\nclasses: 13Hz,rest\nsteps:\n  - feedback: ssvep\n").classes
        == "13Hz,rest"
    )


@pytest.mark.parametrize(
    ("steps", "complaint"),
    [
        ("[{bandpower: [8, 12], use: Oz}]", "Put a rest step before it"),
        ("[rest, bandpower]", "which channels"),
        ("[rest, {bandpower: alpha, use: Oz}]", "two frequencies"),
    ],
)
def test_a_baseline_needs_a_rest_channels_and_a_band(tmp_path, steps, complaint):
    with pytest.raises(BbciError, match=complaint):
        read(tmp_path, f"steps: {steps}\n")


@pytest.mark.parametrize("source", ["simulator", "amplifier"])
@pytest.mark.parametrize("game", built_in(GAMES))
def test_init_writes_a_session_that_leads_to_each_application(tmp_path, source, game):
    init(game, amplifier=source == "amplifier", out=tmp_path / "s.yaml")
    plan = read_plan(tmp_path / "s.yaml")
    assert (plan.simulator is None) == (source == "amplifier")
    assert [step.feedback for step in plan.steps if isinstance(step, FeedbackStep)][-1] == game
    others = {"arm": ["selfpaced"], "prediction": ["selfpaced"], "p300": ["erp"], "neurofeedback": []}
    paradigms = (others | {"ssvep": ["ssvep"], "workload": ["workload"]}).get(game, ["imagery"])
    assert [step.paradigm for step in plan.steps if isinstance(step, TrainStep)] == paradigms
    for step in (step for step in plan.steps if isinstance(step, CalibrateStep | FeedbackStep)):
        Driver(find_game(step.title.split()[1]), step.settings)  # the game's own rules take the settings too


def test_init_replaces_nothing_and_makes_a_key_that_opens(tmp_path):
    init(str(tmp_path / "named.yaml"))
    assert read_plan(tmp_path / "named.yaml").simulator
    init(key=True, out=tmp_path / "k")
    key = find_key(tmp_path / "k", "127.0.0.1")
    for flags in ({"key": True}, {}):
        with pytest.raises(BbciError, match="exists"):
            init(out=tmp_path / "k", **flags)
    assert find_key(tmp_path / "k", "127.0.0.1") == key
    with pytest.raises(BbciError, match="Did you mean 'basket'"):
        init("baskett", out=tmp_path / "s.yaml")


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("PORT: 1\n" + PLAY, 1, "Did you mean 'port'"),
        ("\nparticipent: x\n" + PLAY, 2, "Did you mean 'participant'"),
        ("amplifier:\n  lan: no\n  straem: x\n" + PLAY, 3, "Did you mean 'stream'"),
        ("simulator:\n  user: storng\n" + PLAY, 2, "Did you mean 'strong'"),
        ("simulator:\n  channels: 4\n" + PLAY, 2, "channels must be greater than or equal to 8, not '4'"),
        ("simulator:\namplifier: {stream: x}\n" + PLAY, 1, "Keep one"),
        ("port: twelve\n" + PLAY, 1, "port must be a valid integer, not 'twelve'"),
        ("port: [1]\n" + PLAY, 1, "port must be a single value"),
        ("send: udp://127.0.0.1:9\n" + PLAY, 1, "send must be a list"),
        ("model: gone.bbci\n" + PLAY, 1, "There is no file"),
        ("version: 2\nnew_name: 1\n", 1, "Update bbci-online"),
        ("port: 1\n\nport: 2\n" + PLAY, 3, "'port' is already on line 1"),
        ("tuning: {bais: 1}\n" + PLAY, 1, "Did you mean 'bias'"),
        ("tuning:\n  side.scael: 1\n" + PLAY, 2, "Did you mean 'side.scale'"),
        ("tuning:\n  bias: 0,5\n" + PLAY, 2, "bias must be a number"),
        ("tuning:\n  bias: .nan\n" + PLAY, 2, "bias must be a number"),
        ("steps:\n  - check\n  - calibarte\n", 3, "Did you mean 'calibrate'"),
        ("steps:\n  - calibrate: imagry\n", 2, "Did you mean 'imagery'"),
        ("steps:\n  - calibrate:\n    train: auto\n", 3, "a step of its own"),
        ("steps:\n  - calibrate\n  - train: fbscp\n", 3, "Did you mean 'fbcsp'"),
        ("steps:\n  - calibrate: oddball\n  - train: xdwan\n", 3, "Did you mean 'xdawn'"),
        ("steps:\n  - check\n  - feedback: cursor\n", 3, "comes too early"),
        (PLAY + "  - feedback: curser\n", 5, "Did you mean 'cursor'"),
        (PLAY + "    settings:\n      speed: 1\n      trails: 3\n", 7, "Did you mean 'trials'"),
        (PLAY + "    settings:\n      mode: positon\n", 6, "Did you mean 'position'"),
        (PLAY + "    settings:\n      speed: -3\n", 6, "speed must be a number from"),
        (PLAY + "    settings:\n      speed: 1\n      speed: 2\n", 7, "already on line 6"),
        (PLAY + "    settings:\n      speed: [1]\n", 6, "speed must be a single value"),
        ("screen:\n\tdisplay: 1\n" + PLAY, 2, "spaces, not tabs"),
        ('\nparticipant: "Ann\n' + PLAY, 2, "not valid YAML"),
        ('folder: "C:\\Users\\ann"\n' + PLAY, 1, "single quotes"),
        ('folder: "C:\\temp"\n' + PLAY, 1, "single quotes"),
        ("participant: !!python/object/apply:os.getcwd []\n" + PLAY, 1, "Tags"),
        ("participant:\xa0Ann\nport: 1\n" + PLAY, 1, "no-break space"),
        ("simulator: {faults: [flatt]}\n" + PLAY, 1, "Did you mean 'flat'"),
        ("steps:\n  - calibrate\n  - train:\n    band: 13,8\n", 4, "the lower first"),
        ("steps:\n  - calibrate\n  - train:\n    band: [8, 13, 30]\n", 4, "two frequencies"),
        ("steps:\n  - calibrate\n  - train:\n    band: mu\n", 4, "not 'mu'"),
        ("steps:\n  - calibrate\n  - train:\n    bad: {C3: flat}\n", 4, "bad must be text"),
        ("steps:\n  - calibrate:\n    settings: {classes: left}\n", 3, "2 to 8 different names"),
        ("steps:\n  - calibrate:\n    settings: {classes: 'a.b,c'}\n  - train\n", 4, "cannot name a class"),
        ("steps:\n  - calibrate\n  - train:\n    classes: links,rechts\n", 4, "are left,right,foot"),
        ("steps:\n  - calibrate\n  - train:\n    paradigm: erpp\n", 4, "Did you mean 'erp'"),
        ("steps:\n  - calibrate: oddball\n  - train:\n    earlier: last\n", 4, "does not apply"),
        ("steps:\n  - calibrate\n  - train:\n    earlier: lsat\n", 4, "a list of paths, last or all"),
        ("steps:\n  - calibrate\n  - train:\n    data: feedback\n", 3, "Put a feedback step"),
        ("model: [a]\n" + PLAY, 1, "a path, last, generic"),
        ("steps:\n  - check:\n    days: 3-2\n", 3, "days must be"),
        ("steps:\n  - calibrate\n  - {train: , days: 1}\n  - feedback\n", 4, "too early on day 2"),
        ("steps:\n  - {check: , participants: P1}\n", 2, "under 'participants'"),
        ("participants: [P1, P1]\n" + PLAY, 1, "twice"),
        ("counterbalance: [a, b]\n" + PLAY, 1, "no condition 'a'"),
        (
            "counterbalance: [a, b]\nsteps: [{calibrate: , condition: a}, {train: , condition: b}]",
            2,
            "too early",
        ),
        (
            "counterbalance: [a, b]\nsteps: [{rest: , condition: a}, {rest: , condition: b, days: 1}]",
            1,
            "day 2 has a",
        ),
        (PLAY + "    sham: reel\n", 5, "is no file"),
        ("adjustable: [bais]\n" + PLAY, 1, "Did you mean 'bias'"),
        ("steps:\n  - instruction\n", 2, "no text"),
        ("steps:\n  - rest: shut\n", 2, "'open' or 'closed'"),
        ("", 1, "no steps"),
        ("- check\n", 1, "NAME: VALUE"),
    ],
)
def test_a_mistake_is_named_with_file_and_line(tmp_path, text, line, words):
    with pytest.raises(BbciError) as refusal:
        read(tmp_path, text)
    assert str(refusal.value).startswith(f"{tmp_path / 's.yaml'}, line {line}: ")
    assert words in str(refusal.value)


@pytest.mark.parametrize("name", ["007", "no", "1e3", "12:30", "2024-02-30", "<b>&amp;"])
def test_a_name_stays_the_text_that_was_typed(tmp_path, name):
    assert read(tmp_path, f"participant: {name}\n{PLAY}").participant == name


@pytest.mark.parametrize("band", ["8.5,13", "[8.5, 13]", "8.5-13", "8.5 to 13 Hz"])
def test_a_band_and_channels_may_be_text_or_lists(tmp_path, band):
    text = f"steps:\n  - calibrate\n  - train:\n    band: {band}\n    use: [C3, C4]\n    bad: Fp1\n"
    step = read(tmp_path, text).steps[-1]
    assert (band_flag(step.band), step.use, step.bad) == ("8.5,13", "C3,C4", "Fp1")


def test_aliases_share_settings(tmp_path):
    more = (
        "    settings: &slow {speed: 0.5, trials: 9}\n  - feedback:\n    settings: {<<: *slow, trials: 3}\n"
    )
    assert read(tmp_path, PLAY + more).steps[-1].settings == {"speed": 0.5, "trials": 3}


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (b"", "utf-16-be"), (b"", "cp1252")],
)
def test_files_saved_on_windows_give_the_same_plan(tmp_path, mark, encoding):
    text, warnings = RELEASED.read_text(encoding="utf-8"), []
    (tmp_path / "w.yaml").write_bytes(mark + text.replace("\n", "\r\n").encode(encoding))
    assert read_plan(tmp_path / "w.yaml", warnings) == read(tmp_path, text)
    assert bool(warnings) == (encoding == "cp1252")


@given(st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, data):
    text = RELEASED.read_text(encoding="utf-8")
    start = data.draw(st.integers(0, len(text)))
    insert = data.draw(st.text("-:[]{},&*!|>?'\"\\%~<# \n\tax1²", max_size=5))
    try:
        plan = read(
            tmp_path_factory.getbasetemp(),
            text[:start] + insert + text[start + data.draw(st.integers(0, 9)) :],
        )
    except BbciError as refusal:
        assert ", line " in str(refusal)
    else:
        assert plan.steps


CAPPED = """
import resource, sys
from pathlib import Path
from bbci_online.errors import BbciError
from bbci_session.session_file.yaml_document import YamlDocument
resource.setrlimit(resource.RLIMIT_AS, (2**28, 2**28))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
for path in sys.argv[1:]:
    try:
        YamlDocument(Path(path))
    except BbciError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_files_past_the_limits_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    levels = [f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 30}]" for n in range(10)]
    files = [
        ("larger than the limit", "#" * 10**7),
        ("nested more than", "[" * 100_000),
        ("nested more than", "a: &a [*a]"),
        ("nested more than", "a: &a {<<: *a}"),
        ("over 10,000 values", "\n".join(["a0: &a0 x", *levels])),
        ("over 10,000 values", "- x\n" * 60_000),
    ]
    paths = [tmp_path / f"{number}.yaml" for number in range(len(files))]
    for path, (_, text) in zip(paths, files, strict=True):
        path.write_text(text, encoding="utf-8")
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True, check=True)
    for (words, _), refusal in zip(files, done.stdout.splitlines(), strict=True):
        assert words in refusal


@pytest.mark.parametrize("source", ["simulator", "amplifier"])
@pytest.mark.parametrize(("template", "model"), [("study", "last"), ("no-calibration", "last or generic")])
def test_init_writes_the_sessions_for_several_days(tmp_path, source, template, model):
    init(template, amplifier=source == "amplifier", out=tmp_path / "s.yaml")
    plan = read_plan(tmp_path / "s.yaml")
    assert (plan.model, plan.simulator is None) == (model, source == "amplifier")


@pytest.mark.parametrize(
    ("head", "game", "complaint"),
    [
        ("", "brainpong", "line 4: The file has no partner"),
        ("simulator:\npartner: {participant: Bob}\n", "cursor", "line 6: cursor is for one player"),
        ("partner: {stream: b}\n", "brainpong", "line 1: Each player has an amplifier"),
        ("amplifier: {stream: b}\npartner: {stream: b}\n", "brainpong", "line 2: Each player has an"),
    ],
)
def test_a_game_for_two_needs_a_partner_with_an_amplifier_of_their_own(tmp_path, head, game, complaint):
    with pytest.raises(BbciError, match=complaint):
        read(tmp_path, f"{head}model: generic\nsteps:\n  - feedback: {game}\n    with_partner: true\n")
