"""Finds what is wrong with a board file whose shape is right. Each fault names its key."""

from collections.abc import Iterator, Mapping

from gasrig.board_files.chips import ADDRESSES, CHIPS
from gasrig.board_files.rigs import RIGS, InputRole, OutputRole, SensorRole
from gasrig.board_files.schema import BoardFile, LoopSensor, Pt100Sensor
from gasrig.board_files.usage import buses, i2c_parts, pins_in_use
from gasrig.board_files.wetted import wetted_faults
from gasrig.common.spelling import suggestion
from gasrig.common.text import AND, OR, Text, located, sentences
from gasrig.common.toml_findings import NO_SUCH_KEY, REQUIRED

_FRACTION_OF_LEAK_LIMIT = 0.5
_MOST_BREATH_SUPPLY_KPA = 60
_PWM_OPTIONS = {"inverted", "power_pin", "min_duty", "max_duty"}


def find_faults(board: BoardFile) -> list[Text]:
    checks = (_roles, _sensors, _outputs, _pins, _buses, _addresses, _limits, _corrections)
    return [fault for check in (*checks, _build, wetted_faults) for fault in check(board)]


def _no_bus(key: str, bus: str, kind: str) -> Text:
    return located(
        key, Text(f"there is no bus {bus} under [{kind}].", f"[{kind}] 下没有总线 {bus}。")
    )


def _taken(key: str, what: Text, other: str) -> Text:
    words = Text("{what} is already used by {other}.", "{what} 已被 {other} 占用。")
    return located(key, words.format(what=what, other=other))


def _roles(board: BoardFile) -> Iterator[Text]:
    rig = RIGS[board.rig]
    tables: Mapping[str, Mapping[str, SensorRole | OutputRole | InputRole]] = {
        "sensors": rig.sensors,
        "outputs": rig.outputs,
        "inputs": rig.inputs,
    }
    for table, roles in tables.items():
        given = getattr(board, table)
        for name in given:
            if name not in roles:
                words = Text(
                    f"the {board.rig} rig has no such part.", f"{board.rig} 装置没有这个部件。"
                )
                yield located(f"{table}.{name}", sentences(words, suggestion(name, set(roles))))
        for name, role in roles.items():
            if name not in given and not role.optional:
                words = Text("this is required: the {part}.", "此项必填：{part}。")
                yield located(f"{table}.{name}", words.format(part=role.what))


def _sensors(board: BoardFile) -> Iterator[Text]:
    for name, sensor in board.sensors.items():
        role = RIGS[board.rig].sensors.get(name)
        if role and sensor.part not in role.parts:
            words = Text(
                "{part} cannot do this. Use {able}.", "{part} 不能用于此处，请使用 {able}。"
            )
            yield located(
                f"sensors.{name}", words.format(part=sensor.part, able=OR.join(role.parts))
            )
        if isinstance(sensor, Pt100Sensor) and sensor.bus not in board.spi:
            yield _no_bus(f"sensors.{name}", sensor.bus, "spi")
        if isinstance(sensor, LoopSensor) and not -2 <= sensor.at_4_ma <= 0 < sensor.at_20_ma:
            words = Text(
                "at_4_ma must be from -2 to 0, and at_20_ma above 0.",
                "at_4_ma 应在 -2 至 0 之间，at_20_ma 应大于 0。",
            )
            yield located(f"sensors.{name}", words)


def _outputs(board: BoardFile) -> Iterator[Text]:
    for name, output in board.outputs.items():
        role, keys = RIGS[board.rig].outputs.get(name), output.model_fields_set
        if role is None:
            continue
        if role.drive == "switch":
            if keys != {"pin"}:
                words = Text(
                    "this is on or off, so it takes a pin and nothing else.",
                    "这是开关量输出，应填写 pin，且不填其他键。",
                )
                yield located(f"outputs.{name}", words)
        elif keys - _PWM_OPTIONS != {"pin", "pwm_hz"} and keys != {"bus", "address"}:
            words = Text(
                "give pin and pwm_hz, or the bus and address of an MCP4725.",
                "请填写 pin 和 pwm_hz，或填写 MCP4725 的 bus 和 address。",
            )
            yield located(f"outputs.{name}", words)
        elif output.inverted and output.power_pin is None:
            words = Text(
                "an inverted input means full power while the controller is off,"
                " so give a power_pin that switches its supply.",
                "控制器断电时，反相输入相当于全功率，因此须填写 power_pin，用它控制该部件的电源。",
            )
            yield located(f"outputs.{name}", words)
    modulated = {
        name: (output.pin, output.pwm_hz)
        for name, output in board.outputs.items()
        if output.pin is not None and output.pwm_hz
    }
    yield from CHIPS[board.chip].pwm_faults(modulated)


def _pins(board: BoardFile) -> Iterator[Text]:
    chip, users = CHIPS[board.chip], dict[int, str]()
    for use in pins_in_use(board):
        fault = chip.pin_fault(use.pin, use.name if use.drives else None)
        pin = Text(f"pin {use.pin}", f"引脚 {use.pin}")
        if fault:
            yield located(use.key, Text(f"{pin.en} {fault.en}.", f"{pin.zh} {fault.zh}。"))
        if use.pin in users:
            yield _taken(use.key, pin, users[use.pin])
        users.setdefault(use.pin, use.key)


def _buses(board: BoardFile) -> Iterator[Text]:
    chip, users = CHIPS[board.chip], dict[tuple[str, int], str]()
    for kind, name, number, signals in buses(board):
        if number not in chip.BUS_IDS[kind]:
            words = Text("on this chip it is {usable}.", "在此芯片上应为 {usable}。")
            yield located(f"{kind}.{name}.id", words.format(usable=OR.join(chip.BUS_IDS[kind])))
            continue
        if users.setdefault((kind, number), name) != name:
            yield _taken(f"{kind}.{name}.id", Text.of(number), f"{kind}.{users[kind, number]}")
        for signal, pin in signals.items():
            able = chip.bus_pins(kind, number, signal)
            if able is not None and pin not in able:
                words = Text(
                    "pin {pin} cannot be {signal} for id {number}. These can: {able}.",
                    "id 为 {number} 时，引脚 {pin} 不能用作 {signal}。可用的引脚：{able}。",
                ).format(pin=pin, signal=signal, number=number, able=AND.join(able))
                yield located(f"{kind}.{name}.{signal}", words)


def _addresses(board: BoardFile) -> Iterator[Text]:
    users: dict[tuple[str, int], str] = {}
    for key, part, bus, address in i2c_parts(board):
        if bus not in board.i2c:
            yield _no_bus(key, bus, "i2c")
        shown = f"0x{address:02X}"
        if address not in ADDRESSES[part]:
            able = AND.join(f"0x{each:02X}" for each in ADDRESSES[part])
            words = Text(
                "the {part} cannot have address {address}. It can have {able}.",
                "{part} 的地址不能是 {address}。可用的地址：{able}。",
            )
            yield located(key, words.format(part=part, address=shown, able=able))
        if users.setdefault((bus, address), key) != key:
            what = Text(f"address {shown} on bus {bus}", f"总线 {bus} 上的地址 {shown}")
            yield _taken(key, what, users[bus, address])


def _limits(board: BoardFile) -> Iterator[Text]:
    bounds = RIGS[board.rig].limits
    for name in board.limits:
        if name not in bounds:
            yield located(f"limits.{name}", sentences(NO_SUCH_KEY, suggestion(name, set(bounds))))
    for name, (low, high) in bounds.items():
        if name not in board.limits:
            yield located(f"limits.{name}", REQUIRED)
        elif not low <= board.limits[name] <= high:
            words = Text(
                f"this must be from {low:g} to {high:g}.", f"应在 {low:g} 至 {high:g} 之间。"
            )
            yield located(f"limits.{name}", words)


def _build(board: BoardFile) -> Iterator[Text]:
    usual = RIGS[board.rig].build
    for name in sorted(board.build.model_fields_set - {*usual, "solenoid_w"}):
        yield located(f"build.{name}", NO_SUCH_KEY)
    if board.rig == "breath" and (board.build.supply_kpa or 0) > _MOST_BREATH_SUPPLY_KPA:
        words = Text(
            "the SFM3003 bears 65 kPa at most, so this must be {most} or less.",
            "SFM3003 最高只能承受 65 kPa，因此此值不应大于 {most}。",
        )
        yield located("build.supply_kpa", words.format(most=_MOST_BREATH_SUPPLY_KPA))


def _corrections(board: BoardFile) -> Iterator[Text]:
    for name, correction in board.corrections.items():
        role = RIGS[board.rig].sensors.get(name)
        if name not in board.sensors or role is None:
            words = Text("no such sensor.", "没有这个传感器。")
            hint = suggestion(name, set(board.sensors))
            yield located(f"corrections.{name}", sentences(words, hint))
            continue
        most = role.most_offset
        if name == "flow_lpm":  # or no flow would read as a leak, and a leak as no flow
            most = min(most, _FRACTION_OF_LEAK_LIMIT * board.limits.get("no_flow_lpm", most))
        if abs(correction.offset) > most:
            words = Text(
                f"this must be within ±{most:g}. Replace the sensor.",
                f"应在 ±{most:g} 以内。超出时请更换传感器。",
            )
            yield located(f"corrections.{name}.offset", words)
        if name.endswith("_c") and abs(correction.gain - 1) > 0.05:
            words = Text(
                "for a thermometer this must be from 0.95 to 1.05.",
                "温度传感器的增益应在 0.95 至 1.05 之间。",
            )
            yield located(f"corrections.{name}.gain", words)
