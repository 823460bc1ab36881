"""CAN databases, read back with cantools."""

import math

import cantools
import numpy as np
import pytest
from support import COMMAND, ROOT, ask, refusal, run, write_json
from test_loops import WINDER

STEP_MS = 2
PLANT = {
    "A": np.array([[1.1, 0.2, 0], [0, 0.95, 0.1], [0, 0, 1.02]]),
    "B": np.array([[1.0, 0], [0, 0], [0, 1]]),
    "C": np.eye(3),
    "Ts": STEP_MS / 1000,
    "channel_names": ["push", "Heater.level", "place", "speed", "Probe.level"],
}
SIGNAL = ' SG_ {} : {}|8@1+ (1,0) [0|0] "°C" Node\n'
MESSAGES = [
    (16, "Drive", 2, ["push"]),
    (17, "Heater", 1, ["level"]),
    (18, "Motion", 8, ["place", "speed"]),
    (2**31 + 19, "Probe", 4, ["level"]),
    (20, "Status", 8, ["page M", "detail m1"]),
    (21, "Alarm", 1, []),
]
PLAIN = 'VERSION ""\n\nNS_ :\n\tCM_\n\nBS_:\n\nBU_: Node\n\n' + "".join(
    f"BO_ {number} {name}: {size} Node\n"
    + "".join(SIGNAL.format(signal, 8 * place) for place, signal in enumerate(signals))
    + "\n"
    for number, name, size, signals in MESSAGES
)
COMMENT = 'CM_ BO_ 16 "Für den Antrieb;\nBA_ x";\n'
CYCLES = """BA_DEF_ BO_ "GenMsgCycleTime" INT 0 10000;
BA_DEF_DEF_ "GenMsgCycleTime" 0;
BA_ "GenMsgCycleTime" BO_ 20 8;
BA_  "GenMsgCycleTime"  BO_ 16  100 ; // so far
"""
VALUES = 'VAL_ 20 page 1 "detail" ;\n'
USUAL = PLAIN + COMMENT + CYCLES + VALUES


@pytest.fixture
def request_for(tmp_path):
    def arguments(text=USUAL, kind="lqg", **keys):
        (tmp_path / "bus.dbc").write_bytes(text if isinstance(text, bytes) else text.encode())
        plant = {key: value for key, value in (PLANT | keys).items() if value is not None}
        files = (write_json(tmp_path / "p.json", plant), "--dbc", tmp_path / "bus.dbc")
        return (kind, *files, "--bit-rate", 125000, "--effort", "fast", "-o", tmp_path / "new.dbc")

    return arguments


def bits(message):
    return (80 if message.is_extended_frame else 55) + 10 * message.length


def start_delay(message):
    attribute = message.dbc.attributes.get("GenMsgStartDelayTime")
    return attribute.value if attribute else 0


def is_sent(message, step, step_ms):
    times = range(step * step_ms, (step + 1) * step_ms)
    cycle = message.cycle_time
    return bool(cycle) and any((time - start_delay(message)) % cycle == 0 for time in times)


def loads(database, step_ms):
    """The bits of each step, until all messages repeat."""
    steps = math.lcm(step_ms, *(own.cycle_time or 1 for own in database.messages)) // step_ms
    sent = [[is_sent(own, step, step_ms) for own in database.messages] for step in range(steps)]
    return np.array(sent) @ [bits(own) for own in database.messages]


def symmetric(matrix):
    return (matrix + matrix.T) / 2


def cost_of(database, kind):
    """That of PLANT with unit weights and noises, from its periodic Riccati equations."""
    a, steps, sides = PLANT["A"], len(loads(database, STEP_MS)), []
    for names in (["Drive", "Heater"], ["Motion", "Motion", "Probe"]):
        own = [database.get_message_by_name(name) for name in names]
        sides.append([[is_sent(one, step, STEP_MS) for one in own] for step in range(steps)])
    to_go, error, prices, errors, control = np.eye(3), np.eye(3), {}, {}, {}
    for count in range(300 * steps):
        step = steps - 1 - count % steps
        b, control[step] = PLANT["B"] * sides[0][step], np.trace(to_go)
        slope = b.T @ to_go @ a
        prices[step] = slope.T @ np.linalg.solve(np.eye(2) + b.T @ to_go @ b, slope)
        to_go = symmetric(np.eye(3) + a.T @ to_go @ a - prices[step])
        c, errors[count % steps] = np.diag(sides[1][count % steps]), error
        error = error - error @ c @ np.linalg.solve(np.eye(3) + c @ error @ c, c @ error)
        error = symmetric(a @ error @ a.T + np.eye(3))
    each = {
        "lqr": lambda step: control[step],
        "kalman": lambda step: np.trace(errors[step]),
        "lqg": lambda step: control[step] + np.trace(prices[step] @ errors[step]),
    }
    return np.mean([each[kind](step) for step in range(steps)])


@pytest.mark.parametrize(
    ("kind", "max_load"), [("lqg", 1), ("lqg", 0.65), ("lqr", 0.55), ("kalman", 0.9)]
)
def test_the_database_alone_gives_the_load_and_the_cost(tmp_path, request_for, kind, max_load):
    answer = ask(*request_for(kind=kind), "--max-load", max_load)
    database = cantools.database.load_file(tmp_path / "new.dbc")
    shares = loads(database, STEP_MS) / 250
    assert database.get_message_by_name("Status").cycle_time == 8
    assert shares.mean() == pytest.approx(answer["bus_load"])
    if kind == "kalman":
        assert database.get_message_by_name("Drive").cycle_time == 100
    assert shares.max() <= answer["peak_load"] <= max_load
    assert cost_of(database, kind) == pytest.approx(answer["cost"], rel=1e-6)
    assert "no cycle time" in answer["warnings"][0] and "Alarm" in answer["warnings"][0]


def test_the_example_is_scheduled_within_its_load_and_again_to_the_same(tmp_path):
    arguments = ("lqg", *WINDER, "--max-load", 0.5, "--max-gap", 6, "--effort", "fast", "--dbc")
    first, second = tmp_path / "first.dbc", tmp_path / "second.dbc"
    answer = ask(*arguments, ROOT / "examples/winder.dbc", "-o", first)
    database = cantools.database.load_file(first)
    assert loads(database, 10).max() <= 625
    for packet in answer["packets"]:
        own = database.get_message_by_name(packet["name"])
        assert (own.cycle_time, start_delay(own)) == (10 * packet["cycle"], 10 * packet["offset"])
        assert 0 < own.cycle_time <= 60 and packet["length"] == bits(own)
    ask(*arguments, first, "-o", second)
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize("text", [USUAL, PLAIN, (PLAIN + COMMENT).strip(), PLAIN + VALUES])
@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("cp1252", "\r\n"), ("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("utf-8", "\r")],
)
def test_every_other_line_keeps_its_bytes(tmp_path, request_for, text, encoding, line_end):
    answer = ask(*request_for(text.replace("\n", line_end).encode(encoding)), "-H", 4)
    written = (tmp_path / "new.dbc").read_bytes()
    lines = written.decode(encoding).split(line_end)
    assert line_end.join(lines).encode(encoding) == written

    def others(lines):
        return [line for line in lines if "GenMsg" not in line or "BO_ 20" in line]

    assert others(lines) == others(text.split("\n"))
    cycle = STEP_MS * answer["packets"][0]["cycle"]
    assert (f'BA_  "GenMsgCycleTime"  BO_ 16  {cycle} ; // so far' in lines) == (text == USUAL)
    kinds = ["BA_DEF_", "BA_DEF_DEF_", "BA_", "VAL_"]
    ranks = [kinds.index(own.split()[0]) for own in lines if "GenMsg" in own or "VAL_" in own]
    assert ranks == sorted(ranks)
    database = cantools.database.load_string("\n".join(lines), "dbc")
    assert database.get_message_by_name("Drive").cycle_time == cycle


def test_whole_names_come_from_their_attributes(request_for):
    long = "push_" + 30 * "x"
    text = USUAL + f'BA_ "SystemSignalLongSymbol" SG_ 16 push "{long}";\n'
    text += 'BA_ "SystemMessageLongSymbol" BO_ 16 "TheDrive";\n'
    for name in (long, f"TheDrive.{long}", "Drive.push"):
        answer = ask(*request_for(text, "lqr", channel_names=[name, "page"]))
        assert [own["name"] for own in answer["packets"]] == ["TheDrive", "Status"]


def test_a_message_that_is_never_sent_gets_no_cycle(tmp_path, request_for):
    plant = {"A": np.diag([1.5, 0.1]), "B": np.diag([1, 0.01]), "channel_names": ["push", "place"]}
    text = USUAL.replace("BO_ 20 8;", "BO_ 20 0;").replace("BO_ 16  100", "BO_ 18 100")
    answer = ask(*request_for(text, "lqr", C=None, **plant), "--max-load", 0.6)
    assert [own["cycle"] for own in answer["packets"]] == [1, 0]
    database = cantools.database.load_file(tmp_path / "new.dbc")
    assert [own.name for own in database.messages if own.cycle_time] == ["Drive"]


def test_others_that_overfill_a_step_get_their_mean(request_for):
    crowd = "".join(f"BO_ {number} Slow{number}: 8 Node\n" for number in range(100, 110))
    cycles = "".join(f'BA_ "GenMsgCycleTime" BO_ {number} 1000;\n' for number in range(100, 110))
    answer = ask(*request_for(PLAIN + crowd + CYCLES + cycles))
    assert "put 1485 bits into a step of 250" in answer["warnings"][1]


@pytest.mark.parametrize(
    ("flags", "cure"),
    [("--max-load 0.3", "--max-load"), ("--max-gap 1", "--bit-rate")],
)
def test_a_full_bus_is_cured_in_its_own_terms(tmp_path, request_for, flags, cure):
    arguments = (*request_for(), *flags.split())
    answer = ask(*arguments, code=1)
    assert (answer["status"], answer["try"][0]) == ("infeasible", cure)
    assert not (tmp_path / "new.dbc").exists()
    assert ask(*arguments, *answer["try"])["status"] == "ok"


def test_what_the_database_still_needs_is_named(request_for):
    kinds = 'BA_DEF_ BO_ "GenMsgSendType" ENUM "Cyclic","Event";\nBA_ "GenMsgSendType" BO_ 17 1;\n'
    text = USUAL.replace("INT 0 10000", "INT 50 10000") + kinds
    warnings = run(COMMAND, *request_for(text, groups=[[0, 1]])).stderr
    assert "is left so, for Heater" in warnings and "defined from 50 to 10000" in warnings
    assert '"groups" is not applied' in warnings


def renamed(name):
    return {"channel_names": [name, *PLANT["channel_names"][1:]]}


FLEXIBLE = 'BA_DEF_ BO_ "VFrameFormat" ENUM "StandardCAN","StandardCAN_FD";\n'


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (USUAL, renamed("Pusch"), "the nearest are Drive.push,"),
        (USUAL, renamed("level"), "one of Heater.level, Probe.level"),
        (USUAL, renamed("detail"), "Status.detail is multiplexed"),
        (USUAL, renamed("Heater.level"), "both the signal Heater.level"),
        (USUAL, {"channel_names": None}, 'needs "channel_names"'),
        (USUAL, {"Ts": 0.0025}, "2.5 ms"),
        (USUAL, {"Ts": None}, "the key Ts"),
        (USUAL, {"sensor_sparsity": 1}, "one bus"),
        (USUAL.replace("Alarm: 1", "Alarm: 64"), {}, "Alarm has 64 bytes, which needs CAN FD"),
        (USUAL + FLEXIBLE + 'BA_ "VFrameFormat" BO_ 17 1;', {}, "Heater is a CAN FD frame"),
        (USUAL + 'BA_ "BusType" "CAN FD";', {}, "BusType is CAN FD"),
        (USUAL.replace("BO_ 21", "BO_ 16"), {}, "shares its identifier 16"),
        (USUAL.replace("BO_ 20 8;", "BO_ 20 -8;"), {}, "of Status is -8"),
        (USUAL.replace("INT 0 10000", "STRING"), {}, "not as a number for messages"),
        (USUAL.replace("Drive: 2", "Drive 2"), {}, "bus.dbc: line 10:"),
        (USUAL.replace("BO_ 21", "BO_ 99999999999"), {}, "out of range"),
        ("", {}, "empty"),
    ],
    ids=lambda value: "" if isinstance(value, dict) or len(value) > 60 else value,
)
def test_what_cannot_be_scheduled_is_refused_by_name(tmp_path, request_for, text, keys, words):
    (tmp_path / "new.dbc").write_text("as it was")
    assert words in refusal(*request_for(text, **keys))
    assert (tmp_path / "new.dbc").read_text() == "as it was"


def test_a_database_is_written_only_from_one_and_for_a_schedule_that_fits(tmp_path, request_for):
    assert "--dbc" in refusal("lqg", *WINDER, "-o", tmp_path / "new.dbc")
    for schedule, words in (
        ([[0, 1], [0, 2, 3], [4]], "not regular"),
        ([[0, 1, 2, 3, 4]], "limits"),
    ):
        given = write_json(tmp_path / "plan.json", schedule)
        assert words in refusal(*request_for(), "--schedule", given)
