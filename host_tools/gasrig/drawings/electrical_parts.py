"""What each part of the electrical cabinet must meet."""

from gasrig.board_files.chips import CHIPS
from gasrig.common.text import Text
from gasrig.drawings import sizing
from gasrig.drawings.parts_list import Checked, Part
from gasrig.drawings.sizing import MARGIN, SUPPLY_V, Sizes

_AMPS = Text.of("{watt:g} W / 24 V = {amps:.2f} A")

BREAKER = Part(
    Text("mains breaker", "电源断路器"),
    Text(
        "two poles, 10 A, with 30 mA residual-current protection; an electrician wires the mains",
        "两极，10 A，带 30 mA 漏电保护；市电部分应由电工接线",
    ),
)
CONVERTER = Part(
    Text("5 V converter", "5 V 电源模块"),
    Text("takes 30 V or more; gives 5 V, 0.5 A", "输入耐压 30 V 以上；输出 5 V，0.5 A"),
    Text(
        "With it, pulling the USB cable is no power cut.", "有了它，拔下 USB 线不会使控制器断电。"
    ),
    Checked("R-78C5.0-1.0", "RECOM, R-78C-1.0 Rev. 3/2019"),
)
LAMP = Part(
    Text("indicator lamp", "指示灯"),
    Text("LED, 24 V DC", "LED，24 V 直流"),
    Text(
        "It shows, with no software, whether the 24 V is there.",
        "不依赖软件，直接显示该处是否有 24 V。",
    ),
)
LED = Part(Text("status LED", "状态指示灯"), Text("bright at 1.5 mA", "1.5 mA 时清晰可见"))
BUTTON = Part(Text("push button", "按钮"), Text("momentary, normally open", "自复位，常开"))
SERIAL_MODULE = Part(
    Text("RS-232 or RS-485 module", "RS-232 或 RS-485 模块"),
    Text(
        "isolated, with 3.3 V logic; RS-485 must switch direction by itself",
        "带隔离，3.3 V 逻辑电平；RS-485 模块须能自动切换收发",
    ),
)
TERMINAL = Part(
    Text("terminal", "接线端子"),
    Text("for 0.5 to 2.5 mm², 20 A, numbered", "适用 0.5～2.5 mm² 导线，20 A，带编号"),
)


def controller(chip: str) -> Part:
    boards = {"rp2": CHIPS[chip].TITLE, "esp32s3": "ESP32-S3-DevKitC-1"}
    return Part(
        Text("controller: {board}", "控制器：{board}").format(board=boards[chip]),
        Text("with MicroPython 1.23 or later", "安装 MicroPython 1.23 或更新的版本"),
    )


def supply(sizes: Sizes) -> Part:
    loads_w = (sizes.heater_w, sizes.valves_w, sizes.always_on_w, sizing.CONTROLLER_W)
    return Part(
        Text("24 V supply", "24 V 电源"),
        Text(
            "24 V DC, never over 26.4 V; {least} W or more; short-circuit proof",
            "24 V 直流，最高不超过 26.4 V；{least} W 以上；带短路保护",
        ),
        Text("1.25 × ({loads}) W, the fuses' loads.", "1.25 ×（{loads}）W，即各熔断器所带的负载。"),
        Checked("DRS-24V50W1NZ", "Delta, DRS-24V50W1N") if sizes.supply_w <= 50 else None,
    ).sized(least=sizes.supply_w, loads=" + ".join(f"{each:g}" for each in loads_w if each))


def fuse(load_w: float) -> Part:
    fuse_a = sizing.fuse_a(load_w)
    return Part(
        Text("fuse with its holder, and its wire", "熔断器（带座）及该回路的导线"),
        Text(
            "T {fuse:g} A, rated for 32 V DC; copper wire of {wire:g} mm²",
            "T {fuse:g} A，额定电压 32 V 直流；铜导线 {wire:g} mm²",
        ),
        Text(
            "1.25 × {watt:g} W / 24 V = {amps:.2f} A; wire for the fuse's current at 6 A/mm².",
            "1.25 × {watt:g} W / 24 V = {amps:.2f} A；导线按熔断器额定电流和 6 A/mm² 选取。",
        ),
    ).sized(fuse=fuse_a, wire=sizing.wire_mm2(fuse_a), watt=load_w, amps=MARGIN * load_w / SUPPLY_V)


def _breaking(what: Text, needs: Text, load_w: float) -> Part:
    return Part(what, needs, _AMPS).sized(
        fuse=sizing.fuse_a(load_w), watt=load_w, amps=load_w / SUPPLY_V
    )


def emergency_stop(sizes: Sizes) -> Part:
    needs = Text(
        "latching, with two normally closed contacts that are forced open; one breaks {fuse:g} A at"
        " 24 V DC, and the other is fit for 3 mA",
        "自锁，两副强制断开的常闭触点；一副能分断 24 V 直流 {fuse:g} A，另一副适用于 3 mA 小电流",
    )
    return _breaking(Text("emergency stop", "急停按钮"), needs, sizes.actuators_w)


def relay(load_w: float) -> Part:
    needs = Text(
        "normally open; breaks {fuse:g} A at 24 V DC; a coil of 24 V DC, 1 W at most",
        "常开；能分断 24 V 直流 {fuse:g} A；线圈 24 V 直流，不大于 1 W",
    )
    return _breaking(Text("relay", "继电器"), needs, load_w)


CONTACTOR = Part(
    Text("relay or contactor of the fan", "风机的继电器或接触器"),
    Text(
        "normally open; switches the fan's motor at 220 V; a coil of 24 V DC, 3 W at most",
        "常开；能在 220 V 下通断风机电机；线圈 24 V 直流，不大于 3 W",
    ),
)


def cut_out(sizes: Sizes) -> tuple[Part, float]:
    """And the temperature at which it opens."""
    limits = sizes.board.limits
    limit_c, above_c = (
        (limits["max_block_c"], 10) if "max_block_c" in limits else (limits["max_atomiser_c"], 20)
    )
    part = Part(
        Text("thermal cut-out, on the heater", "温度保护开关（装在加热器上）"),
        Text(
            "opens at {opens:g} °C, and is reset by hand; breaks {fuse:g} A at 24 V DC",
            "{opens:g} °C 断开，手动复位；能分断 24 V 直流 {fuse:g} A",
        ),
        Text(
            "The firmware trips at {limit:g} °C, so this opens only if that fails.",
            "固件在 {limit:g} °C 保护停机，此开关只在固件失效时动作。",
        ),
    )
    opens_c = limit_c + above_c
    return part.sized(opens=opens_c, limit=limit_c, fuse=sizing.fuse_a(sizes.heater_w)), opens_c


def heater(sizes: Sizes) -> Part:
    watt = sizes.heater_w
    duty = {
        "breath": Text(
            "30 L/min warmed by 20 K take 12 W. Full power warms a block of 250 J/K by 20 K in"
            " {seconds:.0f} s.",
            "30 L/min 的气体升温 20 K 需 12 W；以全功率将 250 J/K 的加热块升温 20 K 需"
            " {seconds:.0f} s。",
        ).format(seconds=250 * 20 / watt),
        "fume": Text(
            "An atomiser that loses 0.5 W/K takes 90 W at 200 °C.",
            "雾化器散热按 0.5 W/K 计，200 °C 时需 90 W。",
        ),
    }[sizes.board.rig]
    needs = Text("{watt:g} W at 24 V DC: {ohm:.1f} Ω", "24 V 直流，{watt:g} W，即 {ohm:.1f} Ω")
    return Part(Text("heater", "加热器"), needs.format(watt=watt, ohm=SUPPLY_V**2 / watt), duty)
