"""Lists of places, and matrices, as people save and type them."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import taxinb
from taxinb import InputError, InputWarning, Place
from taxinb.data.formats.contents import contents_of
from taxinb.data.formats.coordinates import coordinate_pair
from taxinb.data.formats.messages import ReadingWarning
from taxinb.data.guests.questions import Unanswered
from taxinb.data.guests.wording import as_keywords
from tests.outside import DATA, needs_data

PLACES = (
    Place("Hall", 41.875, -87.625),
    Place("Zoë Núñez", 41.9, -87.65),
    Place("NA", 41.8, -87.6),
    Place("007", 41.95, -87.7),
)
CLEAN = "name,lat,lon\n" + "".join(f"{name},{lat},{lon}\n" for name, lat, lon in PLACES)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def load(source, **keywords):
    """With the first row as the venue, unless the test or the file says otherwise."""
    try:
        return taxinb.load(source, **keywords)
    except Unanswered as error:
        if all(question.kind != "origin" for question in error.questions):
            raise
    return taxinb.load(source, **keywords | {"origin": "first"})


def table(header, row):
    return header + "\n" + "".join(row.format(*place) + "\n" for place in PLACES)


def workbook(*sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(list(row))
    book.save(content)
    return content.getvalue()


def zipped(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return packed.getvalue()


KML = '<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{}</Folder></kml>'.format(
    table(
        "",
        (
            "<Placemark><name>{0}</name><Point><coordinates>"
            "\n{2},{1},0 </coordinates></Point></Placemark>"
        ),
    )
)
GEOJSON = json.dumps(
    {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "geometry": {"type": "Point", "coordinates": [lon, lat]},
                "properties": {"long_name": "x", "name": name},
            }
            for name, lat, lon in PLACES
        ],
    }
)
FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "sep line": "sep=;\r\n" + EUROPEAN,
    "quoted decimal commas": "name,lat,lon\n"
    + "".join('"' + line.replace(";", '","') + '"\n' for line in EUROPEAN.splitlines()[1:]),
    "title and blank rows": "Wedding, 12 June 2025,,\n\n" + CLEAN.replace("\n", "\n,,\n"),
    "padded": CLEAN.replace(",", " , "),
    "typographic minus": CLEAN.replace("-", "−"),
    "repeated header": CLEAN.replace("NA,", "name,lat,lon\nNA,"),
    "german, reordered": table("Längengrad|Nr|Gast|Breite (°)", "{2}|1|{0}|{1}"),
    "chinese": table("姓名,纬度,经度", "{0},{1},{2}"),
    "x and y": table("X,Y,Name", "{2},{1},{0}"),
    "one cell": table("Who,Coordinates", '{0},"{1}, {2}"'),
    "one cell, lon first": table("name;lon/lat", "{0};{2} {1}"),
    "links": table(
        "name,link", '{0},"https://www.google.com/maps/place/x/@1.5,2.5,17z/data=!3d{1}!4d{2}"'
    ),
    "wkt": table("WKT,name", "POINT ({2} {1}),{0}"),
    "no header, one cell": table("", "{0}\t{1}, {2}"),
    "excel": workbook([["Guests"]], [["Title"], [], ["Name", "Latitude", "Longitude"], *PLACES]),
    "pair cut by its comma": table("Name,Coordinates", "{0},{1}, {2}"),
    "cut pair before more": table("Name,Coordinates,Table", "{0},{1}, {2},9"),
    "title about a location": "Guests by location\n" + table("Name;Position", "{0};{1}, {2}"),
    "directions": table(
        "name;link", "{0};https://www.google.com/maps/dir/1.5,2.5/{1},{2}/@3.5,4.5,9z"
    ),
    "venue above the header": 'Venue:,Hall,"41.875, -87.625"\n'
    + CLEAN.replace("Hall,41.875,-87.625\n", ""),
    "two header rows": workbook([["Name", "Location"], [None, "Lat", "Lon"], *PLACES]),
    "kml": KML,
    "kmz": zipped("doc.kml", KML),
    "geojson": GEOJSON,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(write, form):
    assert load(write(FORMS[form])).places == PLACES


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Zoë Núñez", "cp1252"),
        ("Γιώργος Παπαδόπουλος", "cp1253"),
        ("Наталья Иванова", "cp1251"),
        ("山田たろう", "cp932"),
    ],
)
def test_a_code_page_is_guessed_aloud_or_given(write, name, encoding):
    path = write(CLEAN.replace("Zoë Núñez", name).encode(encoding))
    with pytest.warns(InputWarning, match="not UTF-8"):
        instance = load(path)
    assert instance.name_of(1) == name and encoding in " ".join(instance.notes)
    assert load(path, encoding=encoding).name_of(1) == name


@pytest.mark.parametrize(
    ("name", "encoding"), [("José Muñoz", "mac_roman"), ("Łukasz Wałęsa", "cp1250")]
)
def test_another_latin_code_page_gets_a_warning_until_it_is_given(write, name, encoding):
    path = write(CLEAN.replace("Zoë Núñez", name).encode(encoding))
    with pytest.warns(ReadingWarning) as doubts:
        load(path)
    assert [fix.option for fix in doubts[0].message.fixes] == ["encoding"]
    assert load(path, encoding=encoding).name_of(1) == name


def test_utf_8_with_a_stray_byte_is_refused_by_its_line(write):
    content = "name,lat,lon\nZoë,41.8,-87.6\nJosé,41.9,-87.6\nÅsa,41.7,-87.7\n".encode()
    with pytest.raises(InputError, match="line 5"):
        load(write(content + b"B\xf6,41.7,-87.6\n"))


WESTERN = st.from_regex(
    r"[A-ZÀ-ÖØ-ÞŠŽŒ][a-zß-öø-ÿšžœ]{0,2}([a-z][a-zß-öø-ÿšžœ’]{0,3}){0,3}", fullmatch=True
)
ANY_SCRIPT = st.text(st.characters(categories=["Lu", "Ll", "Lo"]), min_size=1, max_size=8)


@pytest.mark.filterwarnings("ignore::taxinb.InputWarning")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@given(data=st.data())
def test_the_usual_encodings_always_read_rightly(encoding, data):
    word = WESTERN if encoding == "cp1252" else WESTERN | ANY_SCRIPT
    names = data.draw(st.lists(st.tuples(word, word).map(" ".join), min_size=2, max_size=4))
    between, end = data.draw(st.sampled_from(",;\t")), data.draw(st.sampled_from(["\n", "\r\n"]))
    rows = [["name", "lat", "lon"], *([name, f"41.{i}5", "-87.6"] for i, name in enumerate(names))]
    content = "".join(between.join(row) + end for row in rows).encode(encoding)
    (sheet,) = contents_of(content, None)
    assert [row.cells for row in sheet.rows] == rows


@pytest.mark.parametrize(
    "text",
    [
        "41.875, -87.625",
        "(41.875,-87.625)",
        "41,875; -87,625",
        "41,875, -87,625",
        "41°52'30\"N 87°37'30.0\"W",
        "41° 52′ 30″ N, 87° 37′ 30″ W",
        "N 41° 52.5' W 087° 37.5'",
        "87.625° W, 41.875° N",
        "geo:41.875,-87.625",
        "https://maps.google.com/?q=41.875%2C-87.625",
    ],
)
def test_coordinates_as_copied_from_a_map(text):
    assert coordinate_pair(text) == (41.875, -87.625)


def test_the_origin_is_given_marked_or_first_and_the_notes_say_which(write):
    marked = CLEAN.replace("lon\n", "lon,Tipo\n").replace("-87.6\n", "-87.6,Origen\n")
    for content, origin, name, passengers, why in [
        (CLEAN, "first", "Hall", 3, "the first row"),
        (marked, None, "NA", 3, "marked as such"),
        (CLEAN, "zoe nunez", "Zoë Núñez", 3, "as given"),
        (CLEAN, "41.7,-87.7", "Origin", 4, "as given"),
        (CLEAN, (41.7, -87.7), "Origin", 4, "as given"),
    ]:
        instance = load(write(content), origin=origin)
        assert (instance.name_of(0), instance.passengers) == (name, passengers)
        assert why in instance.notes[0] and "estimate" in instance.notes[1]
    with pytest.raises(Unanswered) as caught:
        taxinb.load(write(marked.replace("-87.7\n", "-87.7,Start\n")))
    assert len(caught.value.questions[0].choices[0].options) == 2
    with pytest.raises(InputError, match="Did you mean 'Hall'"):
        load(write(CLEAN), origin="Hal")


def test_a_list_is_priced_by_its_tariff(write):
    path = write("lat,lon\n10.0,20.5\n10.1,20.5\n")  # a tenth of a degree is 11.12 km
    instance = load(path, tariff=taxinb.Tariff(4, 2, 0.5), driving=taxinb.Driving(1.5, 60))
    assert instance.costs[0, 1] == pytest.approx(11.12 * 1.5 * 2.5, abs=0.01)
    assert (instance.minimum_fare, instance.minutes[0, 1]) == (4, 16.7)


@pytest.mark.parametrize(
    "content",
    [
        table("Name;Pickup location;Dropoff location", "{0};41.7, -87.7;{1}, {2}"),
        table("Name;From;To", "{0};41.7, -87.7;{1}, {2}"),
        table("Name,Start lat,Start lon,End lat,End lon", "{0},41.7,-87.7,{1},{2}"),
    ],
)
def test_a_pickup_column_gives_the_origin(write, content):
    assert load(write(content)).places == (Place("Origin", 41.7, -87.7), *PLACES)
    with pytest.raises(Unanswered):
        taxinb.load(write(content.replace("41.7", "41.6", 1)))


def with_columns(titles, cells):
    return f"lat;lon;{titles}\n1.5;2.5\n1.6;2.5;{cells}\n"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("titles", "cells", "people"),
    [
        ("People", "3 people", 3),
        ("Anzahl", "2 Pers.", 2),
        ("人数", "2名", 2),
        ("Party", "2+1", 3),
        ("People;Child seats", "3 people;2", 3),
        ("Adults;Children", "2;1", 3),
        ("People in total;Children", "3;1", 3),
        ("Plus one", "yes", 2),
        ("+1", "no", 1),
        ("Additional guests", "2", 3),
        ("Car seats", "2", 1),
        ("Party", "bride's side", 1),
    ],
)
def test_party_sizes_as_people_give_them(write, titles, cells, people):
    assert load(write(with_columns(titles, cells))).seats_of(1) == people


@pytest.mark.parametrize(
    ("titles", "cells"),
    [("Max wait", "30"), ("max delay (hours)", "0,5"), ("delay", "0:30"), ("delay (h)", "30 min")],
)
def test_delays_in_any_unit(write, titles, cells):
    assert load(write(with_columns(titles, cells))).max_delay == 30


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Name;Vorname", "Müller;Anna"),
        ("Surname;Name", "Müller;Anna"),
        ("Nom;Prénom", "Müller;Anna"),
        ("Guest;Family name", "Anna Müller;Müller"),
        ("First name;Last name;Place", "Anna;Müller;Mitte"),
        ("Nombre", "Anna Müller"),
    ],
)
def test_both_halves_of_a_name_are_kept(write, titles, cells):
    assert load(write(with_columns(titles, cells))).name_of(1) == "Anna Müller"


@pytest.mark.parametrize(
    ("titles", "cells", "latitude"),
    [("Role", "Origin (venue)", 1.6), ("name", "A (venue)", 1.6), ("Venue", "yes", 1.6)],
)
def test_what_marks_the_origin(write, titles, cells, latitude):
    assert load(write(with_columns(titles, cells))).places[0].lat == latitude


@pytest.mark.parametrize(("title", "counts"), [("Zahl", [1, 2, 1, 3]), ("Party", [1, 1, 2, 3])])
def test_doubtful_counts_are_asked_about(write, title, counts):
    rows = "".join(f"1.{i + 1},2.5,{count}\n" for i, count in enumerate(counts))
    with pytest.raises(Unanswered) as caught:
        load(write(f"lat,lon,{title}\n{rows}"), origin=(1, 2.5))
    assert [question.columns for question in caught.value.questions] == [(title,)]


def test_a_rate_left_at_its_default_is_named(write):
    assert "0.96 and 0.18 as in Chicago" in load(write(CLEAN), minimum_fare=60).notes[1]


def test_parties_and_delays_are_read(write):
    path = write(
        "first name,surname,lat,lon,Personen,Max. "
        "delay\nA,B,1.5,2.5,,\nC,D,1.6,2.5,3,10 min\nE,,1.4,2.5,,\n"
    )
    instance = load(path, max_delay=20)
    assert (instance.name_of(1), instance.party_sizes, instance.max_delay) == (
        "C D",
        (3, 1),
        (10, 20),
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "Bo,-87.6,41.9", "line 6.*swapped"),
        (CLEAN + "Bo,41.9,87.6", "line 6.*minus sign"),
        (CLEAN + "NA,41.8,-87.6", "line 4.*line 6"),
        (CLEAN + "Bo,,\n", r"line 6 \(Bo\): the latitude is missing"),
        (CLEAN + "\nBo\n", r"line 7 \(Bo\)"),
        (CLEAN + "Bo,41,9,-87,6\n", "line 6.*more cells"),
        (CLEAN + "Bo,41875000,-87625000\n", "line 6.*not in degrees"),
        (CLEAN + "Bo,116.4,39.9\n", "line 6.*swapped"),
        (CLEAN.replace("NA,", '"NA,'), "line 4.*quotation mark"),
        ('Name,Coordinates\nZoe,\nA,"1.5, 2.5"\nB,"1.6, 2.5"\n', r"line 2 \(Zoe\).*missing"),
        ('Wer,Wo\nZoe,\nA,"1.5, 2.5"\nB,"1.6, 2.5"\n', r"line 2 \(Zoe\).*missing"),
        ('Name,Map\nA,"1.5, 2.5"\nZoe,TBD\nB,\n', r"line 3.*'TBD'.*line 4 \(B\)"),
        ("Name,Link\nZoe,https://maps.app.goo.gl/abc\n", "line 2.*open it"),
        ("Name;Ort\nZoe;52,52° N, 13,29° O\n", "line 2.*write E or W"),
        ('Name,Where to\nZoe,TBD\nA,"1.5, 2.5"\nB,"1.6, 2.5"\n', r"line 2 \(Zoe\).*'TBD'"),
        ("Name;Koordinaten\nZoe;52,52° N, 13,29° O\n", "line 2.*write E or W"),
        ("lat,lon,people\n1.5,2.5,0\n1.6,2.5,0\n", "may or may not count"),
        ("name,address\nBo,1 Main St\n", "addresses but no coordinates"),
        ("a,41.9,-87.6\nb,41.8,-87.7\n", "ambiguous"),
        ("lat,lon,party size\n1.5,2.5,\n1.6,2.5,2\n1.7,2.5,2.5\n", "party size.*2.5"),
        ("lat,lon,people\n1.5,2.5,\n1.6,2.5,2\n1.7,2.5,+44 7700 900123\n", "people.*7700"),
        ("lat,lon\n1.5,2.5\n", "no destinations"),
        ("", "empty"),
        (CLEAN.encode("cp1252") + b"B\x81,1.6,2.5\n", "line 6 is not cp1252"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "not a text file"),
        (b"\xd0\xcf\x11\xe0", "xlsx"),
        ("0,1,2\n1,0\n2,1,0\n", "line 2, value 3"),
        ("0,1\n-1,0\n", "line 2, value 1"),
        ("0,nan\n1,0\n", "line 1, value 2"),
        (",a,b\na,0,1\nc,1,0\n", "same labels"),
        ('{"format": "taxinb-instance", "version": 99}', "newer"),
        ('{"format": "taxinb-instance", "version": 1, "capcity": 2}', "Did you mean 'capacity'"),
        ('{"format": \n', "line 2"),
        ("lat,lon\n" + "1.5,2.5\n" * 2002, "the limit is 2,000"),
        ("\n" * 100_001, "limit of 100,000 rows"),
        ('{"a":' * 900_000, "nested too deeply"),
        ("<kml>" + "<a>" * 200, "100 levels"),
        ('<!DOCTYPE kml [<!ENTITY a "aaaa">]><kml>&a;</kml>', "entities"),
        (zipped("doc.kml", b" " * 50_000_001), "unpacks to more"),
    ],
    ids=lambda value: repr(value[-25:]),
)
@pytest.mark.filterwarnings("ignore::taxinb.InputWarning")
def test_a_fault_is_named_with_its_place(write, content, message):
    with pytest.raises(InputError, match=f"(?s)list.csv: .*{message}"):
        load(write(content))


@pytest.mark.parametrize("form", ["csv", "geojson"])
def test_the_last_column_of_a_wide_list_is_read_or_else_the_list_is_refused(write, form):
    def wide(columns):
        blanks = {f"Question {number}": "" for number in range(columns - 4)}
        guests = [
            {"name": name, "lat": lat, "lon": lon} | blanks | {"Need a taxi?": answer}
            for (name, lat, lon), answer in zip(PLACES[1:], ("Yes", "No", "Yes"), strict=True)
        ]
        points = [
            {"geometry": {"type": "Point", "coordinates": [each["lon"], each["lat"]]}}
            | {"type": "Feature", "properties": each}
            for each in guests
        ]
        collection = json.dumps({"type": "FeatureCollection", "features": points})
        text = pd.DataFrame(guests).to_csv(index=False) if form == "csv" else collection
        return taxinb.load(write(text, f"list.{form}"), origin=PLACES[0])

    assert wide(250).places == (PLACES[0], PLACES[1], PLACES[3])
    with pytest.raises(InputError, match="250 columns"):
        wide(251)


def test_a_workbook_with_more_sheets_than_are_read_is_refused(write):
    with pytest.raises(InputError, match="50 sheets"):
        load(write(workbook(*[PLACES] * 50), "list.xlsx"))  # and the sheet that a new one has


def test_a_long_way_is_warned_of(write):
    with pytest.warns(InputWarning, match="line 6.*403 km"):
        load(write(CLEAN + "Bo,45.5,-87.6"))


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("0,5.5,6\n9,0,2\n8,3,0\n", False),
        ("-;5,5;6\n9;-;2\n8;3;\n", False),
        ("0 5.5 6\n9 0 2\n8  3 0\n", False),
        (",0,1,2\n0,0,5.5,6\n1,9,0,2\n2,8,3,0\n", None),
        ("0,1,2\n0,5.5,6\n9,0,2\n8,3,0\n", None),
        ("A,B,C\n0,5.5,6\n9,0,2\n8,3,0\n", True),
        ("A,0,5.5,6\nB,9,0,2\nC,8,3,0\n", True),
        ("Fares\nfrom/to,A,B,C\nA,$0,$5.50,$6\nB,$9,$0,$2\nC,$8,$3,$0\n", True),
        (",a,c,b\nA,0,6,5.5\nB,9,2,0\nC,8,0,3\n", True),
        (",A,C,B\nA,0,6,5.5\nB,9,2,0\nC,8,0,3\n", True),
    ],
)
def test_a_matrix_with_or_without_labels(write, content, named):
    instance = load(write(content))
    assert instance.costs.tolist() == [[0, 5.5, 6], [9, 0, 2], [8, 3, 0]]
    if named:
        moved = load(write(content), origin="C")
        assert (moved.names, moved.costs[0].tolist()) == (("C", "A", "B"), [0, 8, 3])


@pytest.mark.parametrize("half", [np.triu, np.tril])
def test_half_a_matrix_is_never_solved_in_silence(write, half):
    points = np.arange(5.0)
    frame = pd.DataFrame(half(abs(points - points[:, None])), [*"ABCDE"], [*"ABCDE"])
    blank = frame.where(half(np.ones((5, 5), bool)))
    for labels in True, False:
        with pytest.raises(InputError, match="one half of the matrix is all zeros"):
            load(write(frame.to_csv(header=labels, index=labels)))
        with pytest.raises(InputError, match="both directions"):
            load(write(blank.to_csv(header=labels, index=labels)))


def test_totals_and_shuffled_labels_do_not_pass_for_costs(write):
    content = ",A,B,C,Total\nA,0,1,2,3\nB,1,0,4,5\nC,2,4,0,6\nTotal,3,5,6,14\n"
    assert load(write(content)).passengers == 2
    with pytest.raises(InputError, match="different orders"):
        taxinb.Instance(pd.DataFrame([[5, 0], [0, 7]], [*"AB"], [*"BA"]))


@pytest.mark.filterwarnings("error")
def test_a_free_way_back_is_no_half_matrix(write):
    assert load(write("0,5,6\n0,0,2\n0,3,0\n")).costs.tolist() == [[0, 5, 6], [0, 0, 2], [0, 3, 0]]


def test_costs_that_count_up_are_not_labels(write):
    assert load(write("0,1,2\n1,0,1\n2,1,0\n")).costs.tolist() == [[0, 1, 2], [1, 0, 1], [2, 1, 0]]


def test_an_instance_file_holds_everything(tmp_path):
    instance = load(
        "tiny", party_sizes=[1, 2, 1, 1, 1], max_delay=[0, None, 5.5, 1, 2], max_taxis=4, hour=0
    )
    instance = instance.replace(costs=np.random.default_rng(1).random((6, 6)), name="é\n")
    taxinb.save(instance, tmp_path / "mine.json")
    assert load(tmp_path / "mine.json") == instance
    with pytest.raises(InputError, match="Did you mean 'medium-1'"):
        load("medium1")


@pytest.mark.filterwarnings("ignore::taxinb.InputWarning")
@given(
    st.sampled_from(sorted(FORMS)), st.integers(0, 400), st.integers(0, 9), st.binary(max_size=4)
)
def test_a_damaged_file_raises_only_input_error(tmp_path_factory, form, start, length, noise):
    content = FORMS[form].encode() if isinstance(FORMS[form], str) else FORMS[form]
    start %= len(content)
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content[:start] + noise + content[start + length :])
    try:
        assert load(path).passengers <= 4
    except InputError as error:
        assert "damaged" in str(error)


@needs_data
@pytest.mark.filterwarnings("ignore::taxinb.InputWarning")
def test_the_shared_places():
    def answered(path, **keywords):
        """With the likeliest answers, as on stations that share a name."""
        try:
            return load(path, **keywords)
        except Unanswered as error:
            answers = [answer for question in error.questions for answer in question.likeliest]
        return load(path, **keywords | as_keywords(answers))

    places = DATA / "places"
    assert answered(places / "mymaps_sikkim_monasteries.kml").places[0] == (
        "Rumtek Dharma Chakra Centre",
        27.2886861,
        88.5614622,
    )
    assert answered(places / "nyc_subway_stations.geojson").places[0] == (
        "Rector St",
        40.70795,
        -74.013588,
    )
    with pytest.raises(InputError, match="ambiguous"):
        load(places / "nyc_subway_headerless_lon_lat.csv")
    assert answered(places / "nyc_subway_headerless_lon_lat.csv", origin=(40.75, -73.99)).places[1][
        1:
    ] == (40.7992637, -73.9684599)
    with pytest.raises(InputError, match="line 42"):
        load(places / "porto_taxi_stands.csv")
    with pytest.warns(InputWarning, match="implausibly far"):
        assert answered(places / "us_airports_lat_long.csv").passengers == 220


@needs_data
def test_the_shared_osrm_tables():
    tables = DATA / "matrices"
    docs = load(tables / "osrm_table_3x3_docs.json", tariff=taxinb.Tariff(0, 1))
    metres = json.loads((tables / "osrm_table_3x3_docs.json").read_bytes())["distances"]
    assert docs.costs == pytest.approx(np.divide(metres, 1000), abs=0.005)
    assert (docs.minutes[0, 1], docs.places[0][1:]) == (3.2, (52.517033, 13.3888))
    assert load(tables / "osrm_table_5x5_durations.json").minutes[1, 0] == 26.3
    for name, message in [
        ("table_5x4_rectangular", "square"),
        ("table_1x2_null", "from point 0 to point 1"),
        ("error_nosegment", "NoSegment"),
    ]:
        with pytest.raises(InputError, match=message):
            load(tables / f"osrm_{name}.json")
