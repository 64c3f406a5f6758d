"""The words and the units that headings are made of."""

WORDS = {
    "flow": "flow flows q qobs qmm qls discharge streamflow runoff inflow debit debits qmnj qjm caudal caudales gasto "
    "vazao vazoes abfluss durchfluss portata",
    "rain": "rain rainfall p pr prec prcp precip precipitation precipitations ppt ptot pluie lluvia chuva niederschlag "
    "precipitacion precipitacao pioggia",
    "temp": "temp temperature tmean tavg temperatur temperatura",
    "level": "level levels stage height hauteur niveau nivel altura cota wasserstand waterlevel wl livello "
    "hydrometry idrometro idrometrico",
    "value": "value values val wert messwert valeur valor valore verdi varde waarde numeriekewaarde data "
    "reading result obs mean",
    "date": "date dates time datetime timestamp datenum day month year datum zeit zeitpunkt zeitstempel fecha data dia "
    "jour temps",
    "elsewhere": "upstream downstream tributary amont aval",
    "flag": "flag flags quality qual qua qc qa qcode code codes cd status statut symbol symbole sym grade approval "
    "qualifier qualification qualite qualitat qualitaet calidad qualidade methode continuite completeness remark "
    "remarks remarque comment comments bemerkung attributes",
    "unit": "unit units unidad unidade unite einheit eenheid",
    "variant": "min max minimum maximum median stdev std sim simulated anomaly percentile depth filtered metric "
    "dewpoint dew soil apparent hours probability cnt",
    "other": "evaporation evap evapotranspiration evapotranspiracion evaporacion evaporacao verdunstung storage "
    "contents almacenamiento conductivity conductance conductivite conductividad leitfahigkeit salinity turbidity "
    "sediment oxygen nitrate phosphorus chlorophyll humidity moisture pressure barometer barometric radiation "
    "irradiance snowfall snowmelt swe windspeed velocity batt voltage volt volts",
    "parameter": "parameter param parametre parametro variable quantity measure measurement type element property "
    "characteristic grandeur grootheid messgrosse",
    "instrument": "transducer sensor logger probe",
    "simulated": "sim simulated qsim forecast predicted modelled modeled",
    "station": "station site gauge gage estacion estacao messstelle stn",
    "index": "id index no nr num number row unnamed lat lon latitude longitude doy hour week type",
}
"""The words by which a heading `suggests` each kind of thing, in lower case and without accents."""
STEMS = {
    "rain": r"niederschlag regenmenge regenhöhe neerslag \bopad nedbør nederbörd srážky csapadék yağış hujan "
    "осадк опади 降水 降雨 雨量 강수 강우",
    "temp": "temperatu température lämpötila температур 水温 气温 気温 수온",
    "level": "pegel depth waterstand vannstand vandstand vattenstånd vedenkorkeus profondeur stan.wody vodní.stav "
    "vodostaj vízállás seviye muka.air mực.nước уровень рівень 水位 수위 ระดับน้ำ",
}
"""Parts of headings that show a quantity, even within a longer word. Each is a regular expression."""
UNITS = {
    "flow": {
        "m³/s": "m3/s m3s m3s-1 m3.s-1 m3·s-1 m3/sec m3/seg m**3/s cms cumec cumecs cbm/s cubicmeterpersecond "
        "cubicmeterspersecond cubicmetrespersecond",
        "ft³/s": "ft3/s cfs cusec cusecs cubicfeetpersecond",
        "L/s": "l/s ls-1 l/sec",
        "ML/day": "ml/d ml/day mld",
        "ML/month": "ml/month",
    },
    "rain": {
        "mm": "mm",
        "mm/day": "mm/d mm/day mm/j",
        "mm/h": "mm/h mm/hr",
        "mm/month": "mm/month",
        "in": "in inches",
    },
    "temp": {"°C": "°c degc", "°F": "°f degf"},
    "level": {"m": "m", "cm": "cm", "ft": "ft feet"},
}
"""For each kind of series, its units and their spellings. In brackets, these are cut from a column's name."""
RARE_UNITS = {
    "m³/s": "mc/s cubicmetres/sec cubicmeters/sec cubicmetrepersecond",
    "ft³/s": "ft3s-1",
    "mm/day": "mmd-1 mmday-1",
    "mm": "millimeter millimeters millimetre millimetres",
    "mm/h": "mm/hour mmh-1 mmhr-1",
    "in": "inch",
    "°C": "celsius degree_celsius degrees_celsius degreecelsius degreescelsius degreesc deg_c",
    "°F": "fahrenheit degreesfahrenheit degreesf deg_f",
    "m": "masl m.a.s.l. maod mahd mnn müm müa meters metres",
    "cm": "centimeters centimetres",
}
"""Further spellings, which stay in a column's name, by which stored runs know it. A new spelling goes here."""
FURTHER_UNITS = {
    "rain": {"mm/s": "mm/s mms-1 kgm-2s-1 kg/m2/s kgm**-2s**-1", "in/h": "in/h in/hr in/hour", "0.1 mm": "0.1mm"},
    "level": {"m": "meter metre", "ft": "foot"},
    "other": {
        "%": "% percent",
        "µS/cm": "μs/cm us/cm μs/cm@25c us/cm@25c microsiemens/cm",
        "mS/cm": "ms/cm",
        "mg/L": "mg/l",
        "µg/L": "μg/l ug/l",
        "NTU": "ntu",
        "FNU": "fnu",
        "pH": "ph",
        "hPa": "hpa mbar",
        "kPa": "kpa",
        "psi": "psi",
        "V": "volt volts",
        "W/m²": "w/m2 wm-2",
        "km/h": "km/h",
        "t/day": "t/d t/day tons/day",
    },
    "temp": {"K": "kelvin degk"},
    "volume": {
        "ML": "ml megalitres",
        "GL": "gl",
        "m³": "m3",
        "hm³": "hm3 mcm",
        "acre-ft": "acre-ft acre-feet ac-ft af",
    },
}
"""Units that count only where a unit is expected: in brackets, after a comma, or in a row of units."""
DEGREES = {"c": "°C", "f": "°F", "k": "K"}
"""Letters that are a unit only beside a temperature. Elsewhere they may tell gauges apart."""
