"""A boiler from its data sheet: against hand balances, a boiler from geometry, and time."""

import CoolProp.CoolProp as coolprop
import pyomo.environ as pyo
import pytest
from scipy.integrate import trapezoid

import boilerflow as bf

EFFICIENCY = bf.Curve({"25 %": "86 %", "50 %": "88.5 %", "100 %": "88 %"})
OXYGEN = bf.Curve({"25 %": "6 %", "100 %": "3 %"})
SHEET = {"rating": "5 t/h", "p": "10 barg", "efficiency": EFFICIENCY, "stack_O2": OXYGEN}


def plant(flow, **sheet):
    fs = bf.Flowsheet()
    boiler = bf.RatedBoiler("b", **(SHEET | sheet))
    fs.connect(bf.Feed("feed", T="100 degC"), boiler, bf.SteamOutlet("steam", flow=flow))
    return fs


def house(flow, **sharing):
    fs = bf.Flowsheet()
    boilers = [
        bf.RatedBoiler(f"b{n}", **(SHEET | {"p": None, "rating": f"{n} t/h"})) for n in (2, 5, 3)
    ]
    main, header = bf.Splitter("main", branches=3), bf.Mixer("header", branches=3)
    fs.connect(bf.Feed("feed", T="100 degC"), main)
    for n, boiler in enumerate(boilers):
        fs.connect(
            main.streams[n],
            bf.Pump(f"pump{n}", pressure_rise="1 bar" if n == 0 else None),
            boiler,
            header.streams[n],
        )
    fs.connect(header, bf.SteamOutlet("steam", flow=flow, p="10 barg"))
    fs.add(bf.LeadLag("order", boilers=boilers, **sharing))
    return fs


@pytest.mark.parametrize(("flow", "efficiency"), [(5, 0.88), (3.75, 0.8825), (1.875, 0.8725)])
def test_fuel_is_the_steams_heat_over_the_sheets_efficiency(flow, efficiency):
    result = bf.solve(plant(f"{flow} t/h"))
    steam = coolprop.PropsSI("H", "P", 1_101_325, "Q", 1, "IF97::Water")
    heat = flow / 3.6 * (steam - coolprop.PropsSI("H", "P", 1_101_325, "T", 373.15, "IF97::Water"))
    assert result["heat_input"] == pytest.approx(heat / efficiency, rel=1e-5)
    assert result["b.efficiency"] == pytest.approx(result["efficiency"])
    assert result["energy_imbalance"] < 1e-9 and not result.warnings


def test_a_us_sheet_is_in_horsepower_on_the_higher_heating_value():
    sheet = {"rating": "200 BHP", "p": "125 psig", "efficiency": None, "efficiency_hhv": "81 %"}
    fs = plant(None, load="100 %", **sheet)
    result = bf.solve(fs)
    assert result.get("heat_input_hhv", "Btu/h") == pytest.approx(200 * 33_475 / 0.81, rel=1e-6)
    mistaken = bf.solve(plant("4 t/h", efficiency="81 %"))
    assert any("give it as efficiency_hhv" in each for each in mistaken.warnings)


def test_the_sheet_of_a_boiler_from_geometry_gives_its_fuel_and_its_gain_from_oxygen_trim():
    drawn = bf.load("three_pass_firetube", cells=3)
    drawn.fix("burner.excess_air", "40 %")
    drawn.fix("feed.T", "100 degC")
    full = bf.solve(drawn)
    steam, sheet = full["steam.flow"], {"efficiency": None, "stack_O2": full["stack.O2"]}
    shell = full["heat_loss.shell"] / full["heat_recovered"]
    rated = plant(
        steam, rating=steam, stack_T=full["stack.T"], shell_loss=shell, blowdown="2 %", **sheet
    )
    assert bf.solve(rated)["efficiency"] == pytest.approx(full["efficiency"], abs=2e-3)
    drawn.fix("burner.excess_air", "10 %")
    rated.fix("b.excess_air", "10 %")
    gain = bf.solve(drawn)["efficiency"] - full["efficiency"]
    # A real stack also cools as the air falls, so the sheet's gain is the more careful.
    assert 0.6 * gain < bf.solve(rated)["efficiency"] - full["efficiency"] < 1.1 * gain


def test_a_change_of_fuel_keeps_the_stack_and_not_the_efficiency():
    fs = plant("4 t/h", efficiency=None, efficiency_hhv="80 %")
    on_gas = bf.solve(fs)
    fs["b"].fuel = "diesel"
    on_oil = bf.solve(fs)
    assert on_oil["b.stack_T"] == pytest.approx(on_gas["b.stack_T"], abs=0.5)
    assert on_oil["efficiency"] == pytest.approx(on_gas["efficiency"], abs=0.005)
    assert on_oil["efficiency_hhv"] > 0.825  # less hydrogen, so less heat leaves as vapour


def test_an_economizer_gets_real_flue_gas_and_saves_what_it_takes():
    fs = plant("4 t/h", efficiency="88 %")
    alone = bf.solve(fs)
    fs.connect(fs["b"], bf.Stack("stack"))
    fs.insert(bf.HeatExchanger("economizer", UA="1.5 kW/K"), before=["stack", "b"])
    result = bf.solve(fs)
    assert result["stack.O2"] == pytest.approx(result["b.stack_O2"])
    saved = alone["heat_input"] - result["heat_input"]
    assert saved == pytest.approx(result["economizer.duty"] / 0.88, rel=1e-5)


@pytest.mark.parametrize("flow", ["0 t/h", "0.5 t/h"])
def test_the_mean_over_a_cycle_is_that_of_the_run_in_time(flow):
    fs = plant(flow, water_content="6 t")
    mean = bf.solve(fs)
    run = bf.simulate(fs, 4.2 / mean["b.starts"], every="2 s")
    stops = [event["time"] for event in run.events if event["name"] == "b goes out"]
    span = stops[-1] - stops[0]
    within = (run.time >= stops[0]) & (run.time <= stops[-1])
    assert (len(stops) - 1) / span == pytest.approx(mean["b.starts"], rel=0.01)
    for path in ("b.fuel_flow", "b.purge_loss", "b.draught_loss"):
        in_time = trapezoid(run[path][within], run.time[within]) / span
        assert in_time == pytest.approx(mean[path], rel=0.01)


def test_a_boiler_that_is_too_large_costs_fuel_and_one_shut_down_costs_none():
    right, large = (bf.solve(plant("0.6 t/h", rating=size)) for size in ("1 t/h", "5 t/h"))
    assert right["b.firing_share"] == pytest.approx(1) and large["b.firing_share"] < 0.6
    assert large["efficiency"] < right["efficiency"] - 0.05
    standing = bf.solve(plant(0))
    lost = sum(standing[f"heat_loss.{name}"] for name in ("shell", "purge", "draught", "stack"))
    assert standing["heat_input"] == pytest.approx(lost, rel=1e-3) and lost > 1e4
    assert bf.solve(plant(0, hot=0))["heat_input"] == pytest.approx(0, abs=0.01)


def test_it_starts_from_cold_and_settles_at_its_pressure():
    fs = plant("3 t/h", water_content="2000 gal")
    run = bf.simulate(fs, "90 min", start="cold", shut_until={"steam.flow": "b.p >= 10 barg"})
    assert run["b.T"][0] == pytest.approx(293.15) and run["steam.flow"].min() >= 0
    assert run.get("b.p", "barg")[-1] == pytest.approx(10, abs=0.01)
    assert run.summary["energy_imbalance"] < 1e-4


def test_the_fuel_may_be_given_and_the_plant_goes_to_pyomo():
    fs = plant("0.8 t/h")
    burnt = bf.solve(fs)["b.fuel_flow"]
    fs.free("steam.flow")
    fs.fix("b.fuel_flow", burnt)
    assert bf.solve(fs.copy()).get("steam.flow", "t/h") == pytest.approx(0.8)
    pyo.SolverFactory("boilerflow_ipopt").solve(model := fs.to_pyomo())
    assert bf.from_pyomo(model).get("steam.flow", "t/h") == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("flow", "sheet", "words"),
    [
        ("7 t/h", {}, "asked for 140 % of its rating"),
        ("1 t/h", {"hot": 0}, "is shut down"),
        ("1 t/h", {"efficiency": None}, "efficiency, efficiency_hhv or stack_T"),
        ("1 t/h", {"efficiency_hhv": 0.8}, "efficiency or efficiency_hhv, not both"),
        ("1 t/h", {"rating": "5 m"}, "b.rating must be like"),
        ("1 t/h", {"rating": "200 hp"}, "Write BHP"),
        ("1 t/h", {"efficiency": 88}, "A bare number"),
        ("4 t/h", {"efficiency": "98 %"}, "colder than its feed"),
        ("4 t/h", {"efficiency": "92 %", "stack_T": "300 degC"}, "leave a shell loss of -"),
    ],
)
def test_what_cannot_be_is_refused(flow, sheet, words):
    with pytest.raises(bf.BoilerflowError, match=words):
        bf.solve(plant(flow, **sheet))


@pytest.mark.parametrize(
    ("flow", "sharing", "cold", "shares"),
    [
        (0, "sequence", "", [0, 0, 0]),
        (1, "sequence", "", [1, 0, 0]),
        (4, "sequence", "", [1.8, 2.2, 0]),
        (9, "sequence", "", [1.8, 4.5, 2.7]),
        (4, "sequence", "b5", [1.8, 0, 2.2]),
        (1, "sequence", "b2", [0, 1, 0]),
        (6.8, "sequence", "b3", [1.8, 5, 0]),
        (5, "parallel", "", [1, 2.5, 1.5]),
    ],
)
def test_boilers_take_the_load_in_turn_and_the_rest_stand_hot(flow, sharing, cold, shares):
    fs = house(f"{flow} t/h", sharing=sharing)
    if cold:
        fs.fix(f"{cold}.hot", 0)
    result = bf.solve(fs)
    for name, share in zip(("b2", "b5", "b3"), shares, strict=True):
        assert result.get(f"{name}.steam_out.flow", "t/h") == pytest.approx(share, abs=2e-3)
        assert (result[f"{name}.firing_rate"] > 1e3) == (name != cold)


def test_a_boiler_from_geometry_cycles_as_it_does_in_time():
    fs = bf.Flowsheet()
    burner = bf.Burner("burner", capacity="1300 kW", turndown=3, excess_air="25 %")
    furnace = bf.Furnace("furnace", diameter="0.6 m", length="2.4 m", cells=2)
    tubes = bf.FireTubePass("tubes", count=70, diameter="44 mm", length="4 m", cells=2)
    cycling = bf.Cycling("cycling", burner=burner, water_content="2650 kg", pressure_band="1 bar")
    drum = bf.Drum(
        "drum", heated_by=[furnace, tubes, cycling], volume="4 m3", fill=0.75, extra_loss="12 kW"
    )
    feed = bf.Feed("feed", T="90 degC")
    fs.connect(burner, furnace, tubes, bf.Stack("stack"))
    fs.connect(feed, drum, bf.SteamOutlet("steam", flow="200 kg/h"))
    fs.add(
        bf.OnOff(
            "switch", measure=drum.p, drive=burner.load, on="9.5 bar", off="10.5 bar", high=0.334
        )
    )
    assert any("least_approach = 15 K is assumed" in each for each in bf.solve(fs).warnings)
    least = fs.copy()
    least.free("steam.flow")
    least.fix("switch.state", 1)
    at_least = bf.solve(least)
    fs.fix("cycling.least_approach", at_least["stack.T"] - at_least["drum.T"])
    mean = bf.solve(fs)
    assert mean["loss.purge"] + mean["loss.draught"] > 0.03
    run = bf.simulate(fs, 4.5 / mean["cycling.starts"], every="2 s")
    stops = [event["time"] for event in run.events if event["name"] == "switch off"]
    span, within = stops[-1] - stops[0], (run.time >= stops[0]) & (run.time <= stops[-1])
    fuel = trapezoid(run["burner.fuel_flow"][within], run.time[within]) / span
    # In time a Burner does not wait for its purge, which takes up to a minute off 11 in a cycle.
    assert 1 < (len(stops) - 1) / span / mean["cycling.starts"] < 1.1
    assert fuel == pytest.approx(mean["burner.fuel_flow"], rel=0.01)


def test_on_standby_the_gas_bypasses_an_economizer_that_has_no_feed():
    fs = plant(0)
    alone = bf.solve(fs)
    fs.connect(fs["b"], bf.Stack("stack"))
    fs.insert(bf.HeatExchanger("economizer", UA="1.5 kW/K"), before=["stack", "b"])
    result = bf.solve(fs)
    assert result["stack.flow"] == pytest.approx(0, abs=1e-9)
    assert result["heat_loss.stack"] == pytest.approx(alone["heat_loss.stack"])
