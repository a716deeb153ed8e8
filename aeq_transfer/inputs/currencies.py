"""The ways in which a currency is written beside an amount."""

import re

# Listed, since any three capitals could as well be a multiple, such as `BLN` or `TKR`.
_CODES = (
    "aed afn all amd ang aoa ars aud awg azn bam bbd bdt bgn bhd bif bmd bnd bob brl bsd btn bwp byn bzd cad cdf chf "
    "clp cny cop crc cup cve czk djf dkk dop dzd egp ern etb eur fjd fkp gbp gel ghs gip gmd gnf gtq gyd hkd hnl hrk "
    "htg huf idr ils inr iqd irr isk jmd jod jpy kes kgs khr kmf kpw krw kwd kyd kzt lak lbp lkr lrd lsl lyd mad mdl "
    "mga mkd mmk mnt mop mru mur mvr mwk mxn myr mzn nad ngn nio nok npr nzd omr pab pen pgk php pkr pln pyg qar ron "
    "rsd rub rwf sar sbd scr sdg sek sgd shp sle sos srd ssp stn syp szl thb tjs tmt tnd top try ttd twd tzs uah ugx "
    "usd uyu uzs ves vnd vuv wst xaf xcd xof xpf yer zar zmw zwg cfa fcfa nis ntd rmb"
)
_WORDS = (
    "zł kr kč ft lei лв руб р грн rs rp rm fr sfr tl kn din đ ksh bs s/ "
    "euro euros dollar dollars pound pounds peso pesos reais"
)
_SIGN = r"[$£¥￥￡\u20a0-\u20c0฿円元원]"
_COUNTRY = "A|AU|AR|C|CA|CL|CO|COL|HK|J|MX|Mex|N|NT|NZ|R|RD|S|SG|TT|U|US"
_NAME = "(?i:{})".format("|".join(sorted(f"{_CODES} {_WORDS}".split(), key=len, reverse=True)))
_CURRENCY = (
    rf"(?:(?:(?:{_COUNTRY})\$|\$\s?(?:{_COUNTRY})|E£|(?:CN|JP)¥|{_SIGN})(?:\s?{_NAME})?|{_NAME}(?:\.|\s?\$)?|[RQ])"
)
_BESIDE = re.compile(rf"^([-(]?)\s*{_CURRENCY}\s*(?=[-–(\d.,])|(?<=[-–\d)])\s*{_CURRENCY}(?=\)?$)")
_BEFORE_CENTS = re.compile(r"(\d+)\s?€\s?(\d\d)")
_CENTS = re.compile(r"(\d{1,2})\s?(?:¢|p|c|ct)")


def without_currency(cell: str) -> str:
    """`2€50` is 2,50 and `50p` is 50e-2. A multiple such as `M€` stays, to be refused."""
    if match := _BEFORE_CENTS.fullmatch(cell):
        return f"{match[1]},{match[2]}"
    if match := _CENTS.fullmatch(cell):
        return f"{match[1]}e-2"
    return _BESIDE.sub(lambda match: match[1] or "", cell).strip()
