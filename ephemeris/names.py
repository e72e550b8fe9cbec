"""Common names of stars, by Hipparcos number."""

# The Nautical Almanac's 57 stars in its order, then Polaris.
NAVIGATIONAL = {
    "Alpheratz": 677, "Ankaa": 2081, "Schedar": 3179, "Diphda": 3419, "Achernar": 7588, "Hamal": 9884,
    "Acamar": 13847, "Menkar": 14135, "Mirfak": 15863, "Aldebaran": 21421, "Rigel": 24436, "Capella": 24608,
    "Bellatrix": 25336, "Elnath": 25428, "Alnilam": 26311, "Betelgeuse": 27989, "Canopus": 30438,
    "Sirius": 32349, "Adhara": 33579, "Procyon": 37279, "Pollux": 37826, "Avior": 41037, "Suhail": 44816,
    "Miaplacidus": 45238, "Alphard": 46390, "Regulus": 49669, "Dubhe": 54061, "Denebola": 57632,
    "Gienah": 59803, "Acrux": 60718, "Gacrux": 61084, "Alioth": 62956, "Spica": 65474, "Alkaid": 67301,
    "Hadar": 68702, "Menkent": 68933, "Arcturus": 69673, "Rigil Kentaurus": 71683, "Zubenelgenubi": 72622,
    "Kochab": 72607, "Alphecca": 76267, "Antares": 80763, "Atria": 82273, "Sabik": 84012, "Shaula": 85927,
    "Rasalhague": 86032, "Eltanin": 87833, "Kaus Australis": 90185, "Vega": 91262, "Nunki": 92855,
    "Altair": 97649, "Peacock": 100751, "Deneb": 102098, "Enif": 107315, "Alnair": 109268,
    "Fomalhaut": 113368, "Markab": 113963, "Polaris": 11767,
}  # fmt: skip

OTHERS = {
    "Acrab": 78820, "Albireo": 95947, "Alcor": 65477, "Alcyone": 17702, "Alderamin": 105199, "Algenib": 1067,
    "Algieba": 50583, "Algol": 14576, "Algorab": 60965, "Alhena": 31681, "Aljanah": 102488, "Almach": 9640,
    "Alnitak": 26727, "Alsephina": 42913, "Aludra": 35904, "Arneb": 25985, "Ascella": 93506,
    "Aspidiske": 45556, "Caph": 746, "Castor": 36850, "Cebalrai": 86742, "Cor Caroli": 63125, "Cursa": 23875,
    "Deneb Algedi": 107556, "Dschubba": 78401, "Gomeisa": 36188, "Imai": 59747, "Izar": 72105,
    "Kaus Borealis": 90496, "Kaus Media": 89931, "Kornephoros": 80816, "Kraz": 61359, "Larawag": 82396,
    "Lesath": 85696, "Mahasim": 28380, "Megrez": 59774, "Menkalinan": 28360, "Merak": 53910, "Mimosa": 62434,
    "Mintaka": 25930, "Mirach": 5447, "Mirzam": 30324, "Mizar": 65378, "Muphrid": 67927, "Naos": 39429,
    "Phact": 26634, "Phecda": 58001, "Pherkad": 75097, "Porrima": 61941, "Rastaban": 85670, "Ruchbah": 6686,
    "Sadalmelik": 109074, "Sadalsuud": 106278, "Sadr": 100453, "Saiph": 27366, "Sargas": 86228,
    "Scheat": 113881, "Sheliak": 92420, "Sheratan": 8903, "Sulafat": 93194, "Tarazed": 97278, "Tejat": 30343,
    "Thuban": 68756, "Tiaki": 112122, "Unukalhai": 77070, "Vindemiatrix": 63608, "Wezen": 34444,
    "Zosma": 54872, "Zubeneschamali": 74785,
}  # fmt: skip

HIP_BY_NAME = NAVIGATIONAL | OTHERS
NAME_BY_HIP = {hip: name for name, hip in HIP_BY_NAME.items()}

# The almanac's short forms, and older names still in navigators' books.
ALIASES = {
    "Rigil Kent": "Rigil Kentaurus", "Rigel Kent": "Rigil Kentaurus", "Rigil": "Rigil Kentaurus",
    "Kaus Aust": "Kaus Australis", "Kaus Austr": "Kaus Australis", "Zuben'ubi": "Zubenelgenubi",
    "Agena": "Hadar", "Benetnasch": "Alkaid", "Deneb Kaitos": "Diphda", "Etamin": "Eltanin",
    "Gemma": "Alphecca", "Becrux": "Mimosa", "Betelgeux": "Betelgeuse", "Pole Star": "Polaris",
}  # fmt: skip
