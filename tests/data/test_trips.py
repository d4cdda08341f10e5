"""Trip records, GPS logs and streets."""

import bz2
import gzip
import io
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

from taxinb import Driving, InputError, InputWarning, Place, Tariff, load
from taxinb.data.costs.pricing import Pricing
from taxinb.data.maps.streets import StreetMap
from taxinb.data.trips import records
from taxinb.data.trips.building import build_instances, busiest_origins, leaving_from
from taxinb.data.trips.fitting import fit_trips
from taxinb.data.trips.reading import read_trips
from taxinb.problem.places import great_circle_km
from tests.outside import DATA, PENN_STATION, needs_data, new_york_trips

KM_PER_MILE = 1.609344
TRIPS = pd.DataFrame(
    {
        "pickup_datetime": pd.to_datetime(["2015-01-02 13:05:00", "2015-01-25 23:55:00"]),
        "dropoff_datetime": pd.to_datetime(["2015-01-02 13:15:00", "2015-01-26 00:15:00"]),
        "trip_distance": [1.5, 10.0],
        "pickup_longitude": [-73.99, -73.98],
        "pickup_latitude": [40.75, 40.76],
        "dropoff_longitude": [-73.97, -73.87],
        "dropoff_latitude": [40.76, 40.77],
        "fare_amount": [8.5, 31.0],
    }
)


def saved(writer):
    content = io.BytesIO()
    getattr(TRIPS, writer)(content, index=False)
    return content.getvalue()


CSV = TRIPS.to_csv(index=False)
HAS_PYARROW = find_spec("pyarrow") is not None  # it has no wheel for Windows on ARM
FORMS = {
    "plain": CSV,
    "gzip": gzip.compress(CSV.encode()),
    **({"parquet": saved("to_parquet")} if HAS_PYARROW else {}),
    "excel": saved("to_excel"),
    "utf-16": CSV.replace(",", "\t").encode("utf-16"),
    "titles and blanks": "January\n\n" + CSV.replace("\n", "\r\n,,,,,,,\r\n"),
    "trailing commas": CSV.replace("5\n", "5,\n"),
    "european": TRIPS.to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"),
    **{
        pattern: TRIPS.to_csv(index=False, date_format=pattern)
        for pattern in (
            "%m/%d/%Y %I:%M:%S %p",
            "%d/%m/%y %H:%M",
            "%Y/%m/%d %H:%M",
            "%d-%b-%Y %H:%M",
            "%B %d, %Y %H:%M",
            "%Y-%m-%dT%H:%M:%S.000-05:00",
        )
    },
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_trips(write, form):
    trips = read_trips(write(FORMS[form]))
    assert (trips.rows, trips.dropped) == (2, {})
    assert trips.table.time.tolist() == TRIPS.pickup_datetime.tolist()
    found = trips.table[["pickup_lat", "dropoff_lon", "km", "minutes", "fare"]].to_numpy()
    assert found == pytest.approx(
        np.array([[40.75, -73.97, 2.414, 10, 8.5], [40.76, -73.87, 16.093, 20, 31]]), abs=1e-3
    )


@pytest.mark.parametrize("seconds", ["1080", "1080.0", "1,080", "1.080", "1 080", "1,080.00"])
def test_a_thousands_mark_is_no_decimal_mark(write, seconds):
    header = "pickup_lat;pickup_lon;dropoff_lat;dropoff_lon;trip_seconds"
    trips = read_trips(write(f"{header}\n41.9;-87.6;41.8;-87.7;{seconds}\n"))
    assert trips.table.minutes.tolist() == [18]


def test_fares_that_may_be_thousands_must_be_given_their_mark(write):
    path = write(TRIPS.assign(fare_amount=["1,200", "3,150"]).to_csv(index=False))
    with pytest.raises(InputError, match="--decimal-mark"):
        read_trips(path)
    fares = [read_trips(path, decimal_mark=mark).table.fare[0] for mark in ".,"]
    assert fares == pytest.approx([1200, 1.2])


def test_an_unreadable_time_spoils_only_itself(write):
    rows = [f"41.9,-87.6,41.8,-87.7,{time}" for time in ("1376436600",) * 2 + ("1٣76436600",)]
    header = "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,time"
    assert read_trips(write("\n".join([header, *rows]))).table.time.count() == 2


def test_trips_keep_the_order_of_a_logs_taxis(write):
    lines = [f"{t},2015-06-01 06:0{i}:00,-87.6{t},41.9{i}" for t in range(1, 9) for i in range(4)]
    assert read_trips(write("\n".join(lines))).table.pickup_lon.is_monotonic_decreasing


def test_files_with_different_columns_join(write):
    bare = TRIPS.filter(like="itude").to_csv(index=False)
    table = read_trips([write(bare, "a.csv"), write(CSV, "b.csv"), write(bare, "c.csv")]).table
    assert table.fare.fillna(0).tolist() == [0, 0, 8.5, 31, 0, 0]
    assert table.time.notna().tolist() == [False, False, True, True, False, False]


def test_a_log_may_end_its_lines_with_a_separator(write):
    lines = [f"1,2015-06-01 06:0{i}:00,-87.6,41.9{i}," for i in range(4)]
    assert read_trips(write("\n".join(lines))).table.minutes.tolist() == [3]


def test_ambiguous_dates_are_said_to_be(write):
    path = write(TRIPS.head(1).to_csv(index=False, date_format="%m/%d/%Y %H:%M"))
    with pytest.warns(InputWarning, match="ambiguous") as doubts:
        read_trips(path)
    assert [fix[1:] for fix in doubts[0].message.fixes] == [("date-order", "dmy")]
    assert read_trips(path, day_first=True).table.time[0].month == 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%Y/%m/%d %I:%M %p"])
def test_one_order_of_day_and_month_holds_across_chunks(write, monkeypatch, pattern):
    monkeypatch.setattr(records, "_CHUNK_ROWS", 2)
    times = pd.to_datetime(["2015-01-25 00:10", "2015-02-01 12:20", "2015-02-03 15:30"] * 2)
    trips = TRIPS.iloc[[0] * 6].assign(pickup_datetime=times).drop(columns="dropoff_datetime")
    read = read_trips(write(trips.to_csv(index=False, date_format=pattern)))
    assert read.table.time.tolist() == times.tolist()


def test_a_stray_quotation_mark_spoils_only_its_row(write):
    header, first, second = CSV.splitlines()
    trips = read_trips(write("\n".join([header, first, f'"{first}', second])))
    assert (trips.rows, trips.table.fare.tolist()) == (3, [8.5, 31])


@pytest.mark.parametrize("delimiter", ",;\t| ")
@pytest.mark.parametrize("chunk_rows", [1, 3, 100])
def test_rows_that_do_not_fit_are_counted_wherever_they_stand(
    write, monkeypatch, delimiter, chunk_rows
):
    monkeypatch.setattr(records, "_CHUNK_ROWS", chunk_rows)
    header = "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,fare,tip"
    ends = "41.9,-87.6,41.8,-87.7"
    fitting = [f"{ends},1", f'{ends},"2","a ""b"", c"', f"{ends},3,0,,", f'{ends},4,5"']
    misfits = [f"{ends},9,9,9", f'{ends},9","9', ends, f'"{ends},9,9']
    rows = [row for pair in zip(misfits, fitting, strict=True) for row in pair]
    trips = read_trips(write("\n".join([header, *rows, *fitting * 3]).replace(",", delimiter)))
    assert trips.table.fare.tolist() == [1, 2, 3, 4] * 4
    assert (trips.rows, trips.dropped) == (20, {records.MISFITS: 4})


def test_csv_is_read_without_pyarrow(write):
    script = (
        "import sys; sys.path.insert(0, sys.argv[2]); from taxinb.data import read_trips; "
        "print(read_trips(sys.argv[1]).table.minutes.tolist())"
    )
    missing = write("raise ModuleNotFoundError('pyarrow')", "pyarrow.py")
    command = [sys.executable, "-c", script, write(FORMS["european"]), missing.parent]
    assert subprocess.check_output(command, text=True).strip() == "[10.0, 20.0]"


def test_a_parquet_file_says_which_extra_it_needs(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"\[parquet\]"):
        read_trips(write(b"PAR1"))


def test_every_dropped_row_is_counted_with_its_reason(write):
    ends = [
        "0,0,0,0",
        ",,,",
        "-73.9,40.7,-73.9,40.7",
        "-73.9,40.7,-80.1,25.7",
        "-73,9,40,7,-73,8,40,6",
    ]
    trips = read_trips(write(CSV + "".join(f"2015-01-03,2015-01-03,1,{end},5\n" for end in ends)))
    assert (trips.rows, len(trips.table), list(trips.dropped.values())) == (7, 2, [1] * 5)


def test_files_past_a_limit_are_refused(write, monkeypatch):
    for content, message in [
        (CSV + "x" * 3_000_000, "line is longer"),
        (gzip.compress(CSV.encode() + (b" " * 9999 + b"\n") * 10_000), "unpacks to more"),
        (FORMS["gzip"][:-20], "cut short"),
        ("a,b\n1,2\n", "no pickup and drop-off coordinates"),
    ]:
        with pytest.raises(InputError, match=message):
            read_trips(write(content))
    monkeypatch.setattr(records, "MAX_ROWS", 1)
    for form in {"plain", "parquet"} & FORMS.keys():
        with pytest.raises(InputError, match="limit of 1 rows"):
            read_trips(write(FORMS[form]))


def log(latitudes, flags=None):
    times = pd.date_range("2008-02-02 13:00", periods=len(latitudes), freq="3min")
    ends = [f",{flag}" for flag in flags] if flags else [""] * len(times)
    return "".join(
        f"7,{t},116.4,{lat}{end}\r\n" for t, lat, end in zip(times, latitudes, ends, strict=True)
    )


def test_a_gps_log_is_cut_at_stops_or_by_its_flag(write, tmp_path):
    latitudes = [39.9, 39.9, 39.9, 39.91, 39.91, 39.92, 40.3, 39.93, 39.93, 39.93, 39.94, 39.95]
    write(log(latitudes) + log(latitudes[:1]), "7.txt")
    write("", "8.txt")
    trips = read_trips(tmp_path)
    assert trips.table[["pickup_lat", "dropoff_lat", "minutes"]].to_numpy().tolist() == [
        [39.9, 39.93, 15],
        [39.93, 39.95, 6],
    ]
    assert trips.dropped == {
        "fixes that repeat the one before": 1,
        "fixes that jump away and back": 1,
        "empty files": 1,
    }
    flagged = read_trips(write(log([39.9, 39.91, 39.92, 39.93, 39.94], "01110")))
    assert flagged.table[["pickup_lat", "dropoff_lat"]].to_numpy().tolist() == [[39.91, 39.93]]


def log_of_pairs(cell, lat, lon, header=""):
    rows = (
        f"7;2021-05-03 08:0{i}:00+01;{cell.format(lat=lat + i / 100, lon=lon)}" for i in range(4)
    )
    return "\n".join([header, *rows])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("cell", "lat", "lon", "header"),
    [
        ("POINT({lat:.2f} {lon})", 41.8, 12.4, ""),  # as Rome's log has it
        ("POINT ({lon} {lat:.2f})", 41.8, -87.6, ""),
        ("POINT({lon} {lat:.2f})", 52.5, 13.4, "taxi;time;geom"),
        ("POINT({lat:.2f} {lon})", 52.5, 13.4, "taxi;time;lat lon"),
        ("{lat:.2f}, {lon}", 52.5, 13.4, ""),
        ("[{lon},{lat:.2f}]", 39.9, 116.4, "id;timestamp;position"),
    ],
)
def test_a_log_may_have_both_coordinates_in_one_cell(write, cell, lat, lon, header):
    (trip,) = read_trips(write(log_of_pairs(cell, lat, lon, header))).table.itertuples()
    assert trip[1:5] == pytest.approx((lat, lon, lat + 0.03, lon)) and trip.minutes == 3


def test_a_bare_point_that_fits_both_ways_must_be_given_its_order(write):
    path = write(log_of_pairs("POINT({lat:.2f} {lon})", 52.5, 13.4))
    with pytest.raises(InputError) as caught:
        read_trips(path)
    starts = [read_trips(path, columns=fix.value).table.pickup_lat[0] for fix in caught.value.fixes]
    assert starts == [52.5, 13.4]


def test_trips_may_have_both_coordinates_in_one_cell(write):
    content = "Pick up location,Drop off location\nPOINT (-87.6 41.9),POINT (-87.7 41.8)\n"
    assert read_trips(write(content)).table.iloc[0].tolist() == [41.9, -87.6, 41.8, -87.7]


@pytest.fixture
def made_up():
    """Trips from a busy origin and a quiet one, by a known tariff, twice as slow at 17:00."""
    rng = np.random.default_rng(1)
    starts = np.repeat([[50.0, 8.0], [50.05, 8.05]], [1400, 1000], axis=0) + rng.normal(
        0, 0.0005, (2400, 2)
    )
    ends = starts + rng.uniform(-0.1, 0.1, (2400, 2))
    trips = pd.DataFrame(
        np.hstack([starts, ends]),
        columns=["pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon"],
    )
    trips["time"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(
        rng.integers(0, 86_400, 2400), unit="s"
    )
    trips["km"] = 1.25 * great_circle_km(*starts.T, *ends.T)
    trips["minutes"] = (2 + 2 * trips.km) * np.where(trips.time.dt.hour == 17, 2, 1)
    return trips.assign(fare=4 + 1.5 * trips.km + 0.3 * trips.minutes)


def test_a_fit_recovers_the_model(made_up):
    fit = fit_trips(made_up)
    assert fit.tariff == Tariff(4, 1.5, 0.3)
    assert fit.driving == Driving(1.25, 30, fit.driving.start_minutes, start_km=1.25)
    assert fit.driving.start_minutes == pytest.approx(2, abs=0.15)  # the slow hour pulls a little
    assert fit.traffic.slowdown == pytest.approx([1] * 17 + [2] + [1] * 6, abs=0.011)


def test_instances_come_from_the_busiest_origins_and_windows(made_up):
    first, second = build_instances(made_up, 20, Pricing(), count=2, window_minutes=30)
    assert [*first.places[0][1:], *second.places[0][1:]] == pytest.approx(
        [50, 8, 50.05, 8.05], abs=2e-4
    )
    chosen = made_up[made_up.dropoff_lat.round(6).isin([place.lat for place in first.places])]
    chosen = chosen[chosen.dropoff_lon.round(6).isin([place.lon for place in first.places])]
    assert len(chosen) == 20 and chosen.index.max() < 1400
    assert chosen.time.max() - chosen.time.min() <= pd.Timedelta(minutes=30)
    assert len(list(busiest_origins(made_up, 0.5, 9))) == 2
    with pytest.raises(InputError, match="the most is 1,400"):
        build_instances(made_up, 1500, Pricing())


@needs_data
def test_the_shared_trips():
    folder = DATA / "trips"
    day = read_trips(folder / "nyc-2015-01-15.csv")
    assert day.rows == 18_821 and str(day.table.time[0]) == "2015-01-15 14:00:41"
    assert day.table.km[0] == pytest.approx(1.64 * KM_PER_MILE)
    near = new_york_trips(PENN_STATION, 0.5)
    moved = (near.pickup_latitude != near.dropoff_latitude) | (
        near.pickup_longitude != near.dropoff_longitude
    )
    assert len(near) == 902 and len(leaving_from(day.table, PENN_STATION, 0.5)) == moved.sum()
    assert read_trips(folder / "nyc-2009.csv").table.fare[0] == pytest.approx(8.9)
    older = read_trips(folder / "nyc-2013.csv")
    assert older.dropped["trips at 0, 0 or off the globe"] / older.rows == pytest.approx(
        0.02, abs=0.005
    )
    rome = read_trips(DATA / "habits" / "log-with-point-cells.txt").table
    assert len(rome) == 12 and rome.iloc[:, :2].mean().tolist() == pytest.approx(
        [41.901, 12.501], abs=1e-3
    )
    porto = read_trips(folder / "porto-polylines.csv")
    assert porto.rows == 300 and porto.table.iloc[0, :2].tolist() == [41.141412, -8.618643]
    with pytest.raises(InputError, match=r"zone numbers .* and no coordinates"):
        read_trips(folder / "nyc-2019-zones-only.csv")


def block(short_cut):
    """A one-way street round a square of 1.112 km a side, and a diagonal."""
    corners = [(0, 0), (0.01, 0), (0.01, 0.01), (0, 0.01)]
    nodes = "".join(
        f'<node id="{i}" lat="{lat}" lon="{lon}"/>' for i, (lat, lon) in enumerate(corners, 1)
    )

    def way(number, refs, tags):
        tagged = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        return (
            f'<way id="{number}">'
            + "".join(f'<nd ref="{ref}"/>' for ref in refs)
            + f"{tagged}</way>"
        )

    ring = {"highway": "residential", "oneway": "yes"}
    return (
        '<osm version="0.6">'
        f"{nodes}{way(1, [1, 2, 3, 4, 1], ring)}"
        f"{way(2, [1, 2], ring)}{way(3, [1, 3, 99], short_cut)}</osm>"
    )


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({"highway": "footway"}, 2, 2),
        ({"highway": "service", "access": "private"}, 2, 2),
        ({"highway": "primary"}, 2**0.5, 2**0.5),
        ({"highway": "primary", "oneway": "-1"}, 2, 2**0.5),
        ({"highway": "motorway"}, 2**0.5, 2),
    ],
)
def test_streets_are_drivable_and_one_way(write, tags, there, back):
    km = StreetMap(write(block(tags), "block.osm")).km([Place("a", 0, 0), Place("b", 0.01, 0.01)])
    assert km / 1.11195 == pytest.approx(np.array([[0, there], [back, 0]]), abs=1e-3)


@pytest.mark.parametrize(
    ("ending", "pack"), [("", bytes), (".gz", gzip.compress), (".bz2", bz2.compress)]
)
def test_a_map_may_have_any_name_and_be_packed_in_several_streams(write, ending, pack):
    xml = block({"highway": "primary"}).encode()
    path = write(pack(xml[:100]) + pack(xml[100:]), f"Łódź, 東=1.osm{ending}")
    km = StreetMap(path).km([Place("a", 0, 0), Place("b", 0.01, 0.01)])
    assert km[0, 1] == pytest.approx(1.11195 * 2**0.5, abs=1e-3)


def test_a_list_is_priced_and_drawn_along_streets(write):
    roads = write(block({"highway": "path"}), "block.osm")
    instance = load(
        write("name,lat,lon\na,0.0,0.0\nb,0.0,0.005\n"),
        roads=roads,
        origin="a",
        tariff=Tariff(0, 1),
    )
    assert instance.costs.tolist() == [[0, 3.89], [0.56, 0]]
    assert (0.01, 0.01) in instance.route([1])
    with pytest.raises(InputError, match=r"Far.* is 4.4 km from the nearest"):
        load(write("name,lat,lon\na,0.0,0.0\nFar,0.05,0.0\n"), roads=roads, origin="a")
    with pytest.raises(InputError, match="not an OpenStreetMap extract"):
        StreetMap(write('<!DOCTYPE osm [<!ENTITY a "b">]><osm version="0.6"/>', "bad.osm"))


def test_an_instance_is_built_from_the_trips_that_end_on_the_map(write):
    streets = StreetMap(write(block({"highway": "path"}), "block.osm"))
    ends = {"dropoff_lat": [0.01, 0.05, 0.06, 0.07, 0.005], "dropoff_lon": 0.0}
    trips = pd.DataFrame({"pickup_lat": 0.0, "pickup_lon": 0.0} | ends)
    (instance,) = build_instances(trips, 2, Pricing(Tariff(0, 1), streets=streets), count=1)
    assert sorted(place.lat for place in instance.places) == [0, 0.005, 0.01]


@needs_data
def test_manhattans_streets_match_the_meters():
    streets, ratios = StreetMap(DATA / "roads" / "manhattan.osm.bz2"), []
    for trip in new_york_trips(PENN_STATION, 0.5).query("trip_distance > 0").iloc[::5].itertuples():
        ends = [
            Place("", trip.pickup_latitude, trip.pickup_longitude),
            Place("", trip.dropoff_latitude, trip.dropoff_longitude),
        ]
        try:
            ratios.append(streets.km(ends)[0, 1] / (trip.trip_distance * KM_PER_MILE))
        except InputError:  # it left Manhattan
            continue
    assert len(ratios) > 150 and 0.9 < np.median(ratios) < 1.1
    assert len(StreetMap(DATA / "roads" / "nyc-tiny.osm.pbf")._points) > 100
