"""Tiny OpenStreetMap extracts for tests to write, and addresses as people retype them."""

import random
import re
import unicodedata
from collections import defaultdict
from xml.sax.saxutils import quoteattr

import numpy as np
import osmium

from taxinb.problem.places import great_circle_km


class Extract:
    def __init__(self):
        self.parts = {"node": [], "way": [], "relation": []}

    def _add(self, kind, attributes, members, tags):
        number = len(self.parts[kind]) + 1
        tagged = "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())
        self.parts[kind].append(f'<{kind} id="{number}" {attributes}>{members}{tagged}</{kind}>')
        return number

    def node(self, lat, lon, tags=None):
        return self._add("node", f'lat="{lat}" lon="{lon}"', "", tags or {})

    def way(self, nodes, tags=None):
        return self._add("way", "", "".join(f'<nd ref="{n}"/>' for n in nodes), tags or {})

    def square(self, lat, lon, tags=None):
        steps = [(-1e-4, -1e-4), (-1e-4, 1e-4), (1e-4, 1e-4), (1e-4, -1e-4)]
        corners = [self.node(round(lat + a, 7), round(lon + b, 7)) for a, b in steps]
        return self.way([*corners, corners[0]], tags)

    def multipolygon(self, way, tags):
        member = f'<member type="way" ref="{way}" role="outer"/>'
        return self._add("relation", "", member, {"type": "multipolygon"} | tags)

    def __str__(self):
        body = "".join(part for parts in self.parts.values() for part in parts)
        return f'<osm version="0.6">{body}</osm>'


def addresses_in(path):
    """For each street and number, the points that bear it, and one of their sets of tags."""
    points, tags = defaultdict(list), {}
    objects = osmium.FileProcessor(path).with_locations()
    for item in objects.with_filter(osmium.filter.KeyFilter("addr:housenumber")):
        key = item.tags.get("addr:street", ","), item.tags["addr:housenumber"]
        nodes = [item] if item.is_node() else item.nodes if item.is_way() else []
        outline = {(node.lat, node.lon) for node in nodes if node.location.valid()}
        if outline and "," not in key[0] and re.fullmatch(r"\d+( ?[A-Za-z]|-\d+| 1/2)?", key[1]):
            points[key].append(np.mean(list(outline), axis=0))
            tags[key] = dict(item.tags)
    return [(key, np.array(points[key]), tags[key]) for key in sorted(points)]


SHORT = {"katu$": "k.", "tie$": "t.", "Pohjoinen": "Pohj.", "Eteläinen": "Et.", "Street": "St"}
SHORT |= {"Avenue": "Ave.", "^West ": "W ", "Place": "Pl", "Square": "Sq"}


def retyped(street, number, tags, rng):
    """Each change has its own chance, so most addresses get several."""
    if rng.random() < 0.25:
        for long, short in SHORT.items():
            street = re.sub(long, short, street)
    elif rng.random() < 0.35:
        i = rng.choice([m.start() for m in re.finditer(r"(?<=[^\W\d])[a-zäö](?=[a-zäö])", street)])
        a, b, other = street[i], street[i + 1], rng.choice("aeiklnorstu")
        street = street[:i] + rng.choice([b, a + a + b, b + a, other + b]) + street[i + 2 :]
    number = re.sub(r" ?([A-Za-z])$", rng.choice([r"\1", r" \1"]), number)
    text = rng.choice([f"{street} {number}", f"{number} {street}", f"{street}, {number}"])
    if rng.random() < 0.3:
        flat = rng.randint(1, 60)
        forms = [f"Flat {flat}, {text}", f"{text}, apt {flat}", f"{text} as. {flat}"]
        forms += [f"{text} #{flat}", f"{text}, 3rd floor"]
        text = rng.choice(forms + [f"{text} B {flat}"] * 3 * (text[-1] + number).isdigit())
    town = [
        tags[key] for key in ("addr:postcode", "addr:city") if key in tags and rng.random() < 0.4
    ]
    text += rng.choice([", ", " "]) + " ".join(town) if town else ""
    if rng.random() < 0.5:
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return rng.choice([str, str, str.lower, str.upper])(text)


def trial(book, addresses, seed, count=200):
    """Each retyped address, its match, and the metres to the nearest point that bears it."""
    rng = random.Random(seed)
    for key, points, tags in rng.sample(addresses, count):
        match = book.find(text := retyped(*key, tags, rng))
        km = great_circle_km(*points.T, *match.place[1:]).min() if match.place else np.inf
        yield text, match, 1000 * km
