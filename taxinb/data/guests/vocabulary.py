"""What a column's heading means, in the wordings and languages that people use."""

import itertools

from taxinb.data.formats.coordinates import axes_in
from taxinb.data.formats.text import words


def _vocabulary(phrases: str) -> list[str]:
    return ["".join(words(phrase)) for phrase in phrases.split(",")]


# Each list runs from the surest heading to the least sure.
_POINT = _vocabulary(
    "latlon,latlng,latlong,lonlat,lnglat,longlat,coordinates,coordinate,coords,coordenadas,"
    "coordonnées,koordinaten,координаты,坐标,座標,gps,wkt,geometry,geom,point,position,location,"
    "ubicación,link,url,map,maps,destination,destino,address,dropoff"
)
PERSON = _vocabulary(
    "name,full name,nombre,nome,nom,naam,namn,navn,imię,имя,фио,isim,姓名,名前,氏名,名称,"
    "이름,guest,guest name,passenger,rider,person,attendee,participant,who,invitado,pasajero,"
    "convidado,passageiro,invité,passager,gast,fahrgast,teilnehmer,ospite"
)
NAME = PERSON + _vocabulary(
    "title,label,place,destination,destino,ziel,station,airport,stop,description,descrição,"
    "descripción"
)
FIRST_NAME = _vocabulary("first name,given name,forename,first,vorname,prénom,voornaam,nombre,nome")
LAST_NAME = _vocabulary(
    "last name,surname,family name,last,nachname,familienname,nom,achternaam,apellido,apellidos,"
    "cognome,sobrenome,nazwisko,фамилия"
)
ADULTS = _vocabulary("adults,erwachsene,adultos,adultes,adulti,大人")
CHILDREN = _vocabulary("children,kids,kinder,niños,crianças,enfants,bambini,子供")
COMPANIONS = _vocabulary(
    "plus one,plus ones,plus 1,companions,additional guests,extra guests,extra people,"
    "acompañantes,acompanhantes,accompagnants,begleitung,begleitpersonen,同伴者"
)
PARTY = (
    _vocabulary(
        "party size,party sizes,group size,party,people,persons,seats,pax,headcount,"
        "personas,pessoas,"
        "personnes,personen,persone,plazas,asientos,plätze,человек,人数,osób,passengers,guests,"
        "invitados,pasajeros,gäste,size,group of,how many,anzahl,cantidad,quantidade,aantal,qty"
    )
    + ADULTS
)
DELAY = _vocabulary(
    "max delay,maximum delay,delay,max detour,detour,max wait,max extra,extra minutes,demora,"
    "retraso,atraso,retard,verspätung,verzögerung,umweg,ritardo,vertraging,задержка"
)
ROLE = _vocabulary("role,type,kind,rol,rôle,rolle,tipo,typ,ruolo,category,役割")
ORIGIN_FLAG = _vocabulary(
    "origin,is origin,start,starting point,venue,departure,depot,origen,origem,origine,salida,"
    "partida,départ,partenza,startpunkt,abfahrt,vertrek,старт,起点,出発,出発地,会場"
)
ORIGIN = ORIGIN_FLAG + _vocabulary("pickup,pick up")  # a yes under "pickup" may only want one
NO = _vocabulary("no,n,false,não,non,nein,нет")
YES = _vocabulary("yes,y,x,true,1,sí,sim,oui,ja,wahr,vrai,verdadero,да,是")
ADDRESS = _vocabulary(
    "address,street,postcode,zip,dirección,domicilio,calle,endereço,morada,adresse,straße,"
    "anschrift,indirizzo,adres,адрес,地址,住所"
)


def point_columns(headings: list[str], whole: bool = False) -> list[int]:
    """Columns that may hold both coordinates in one cell."""
    both = [i for i, heading in enumerate(headings) if len(axes_in(heading)) == 2]
    return both + matching(headings, _POINT, whole)


def matching(headings: list[str], vocabulary: list[str], whole: bool = False) -> list[int]:
    """Columns whose heading is in the vocabulary, and then those with some words that are."""
    ranked = []
    for column, found in enumerate(map(words, headings)):
        pieces = (
            [] if whole or len(found) > 6 else found + [a + b for a, b in itertools.pairwise(found)]
        )
        for inexact, candidates in enumerate([["".join(found)], pieces]):
            if ranks := [vocabulary.index(piece) for piece in candidates if piece in vocabulary]:
                ranked.append((inexact, min(ranks), column))
                break
    return [column for *_, column in sorted(ranked)]


def means(cell: str, vocabulary: list[str]) -> bool:
    return "".join(words(cell)) in vocabulary


def mentions(cell: str, vocabulary: list[str]) -> bool:
    return bool(matching([cell], vocabulary))
