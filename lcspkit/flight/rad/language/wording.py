"""Older and looser spellings, rewritten to the current ones so that the grammars need only those."""

import re

_Rewrites = list[tuple[re.Pattern[str], str]]


def _compiled(*pairs: tuple[str, str]) -> _Rewrites:
    return [(re.compile(pattern, re.MULTILINE), replacement) for pattern, replacement in pairs]


_COMMON = _compiled(
    (r"[^\S\n]+", " "),
    (r"[\u2010-\u2015\u2212]|\.{2,}|…", "-"),
    (r"[\[{]", "("),
    (r"[\]}]", ")"),
    (r"\b(EXCEPT|EXCL|EXCLUDING|EXCT)\b", "EXC"),
    (r"\b(ACTIVE|ACTIVATED)\b(?! VERTICAL)", "ACT"),
    (r"\b(WITHIN|OUTSIDE)(?: THE)? ACTIV\w+ VERTICAL LIMITS(?: OF)?", r"\1 LIMITS OF"),
    (r"\b(PUBLIC )?HOLIDAYS?\b", "HOL"),
)
_TIMES = _compiled(
    (r"\((ALSO EXCLUDED|29 FEB)[^)]*\)", " "),  # footnotes on holidays and leap years
    (r"\b(MON|TUE|WED|THU|FRI|SAT|SUN)(S|SDAY|NESDAY|RSDAY|URDAY|DAY)\b", r"\1"),
    (r"\b(JAN|FEB|MAR|APR|JUN|JUL|AUG|SEP|OCT|NOV|DEC)(UARY|RUARY|CH|IL|E|Y|UST|T|TEMBER|OBER|EMBER)\b", r"\1"),
    (r"(?<=\d)(ST|ND|RD|TH)\b", ""),
    (r"\b([01]\d|2[0-4])([0-5]\d) ?\((\d\d)(\d\d)\)", r"\1:\2 (\3:\4)"),
    (r"\bAVAILABLE\b", "AVBL"),
    (r"^ ?(ONLY )?AVBL (?=WHEN)", ""),
    (r"\bACT VER LVL\b", "ACT"),
    (r"\b(\d\d)\.(\d\d)\b", r"\1:\2"),
    (r"\b(\d\d)(\d\d) ?- ?(\d\d)(\d\d)\b", r"\1:\2-\3:\4"),
    (r"\b(TO|UNTIL|TILL)\b", "-"),
    (r"\b(DAILY|UTC|FROM|BETWEEN|BTN)\b", " "),
    (r"\bAND\b|;", "&"),
    (r"(?<=:\d\d) ?& SUMMER (?=\()", " "),
    (r"\bH 24\b|\b24H\b", "H24"),
    (r"\.\s*$", ""),
)
_LEVEL = r"(?:FL ?\d+|GND|UNL)"
_CONDITIONS = _compiled(
    (r"\b(AND[-_ ]*)?THEN\b(?:[- ]AGAIN)?-?", " THEN "),
    (r"\b(WITH|EXC|RFL|NOT|THIS|TRAFFIC|SHALL|FILE)-(?=[A-Z])", r"\1 "),
    (r"\b(THIS )?(TRAFFIC|TFC) SHALL FILE\b|(?<!TRAFFIC )\bSHALL FILE\b", "SHALL-FILE"),
    (r"\bRFL(?=AB|BL|BE)", "RFL "),
    (r"\bABOVE\b", "ABV"),
    (r"\bBELOW\b", "BLW"),
    (r"\b(BETWEEN|BTW)\b", "BTN"),
    (r"\bFL (?=\d)", "FL"),
    (r"\b(ABV|BLW) (?=\d{2,3}\b)", r"\1 FL"),
    (r"\bFL (?=ABV|BLW|BTN)", ""),
    (rf"\b({_LEVEL}) (?:AND|TO|&) ({_LEVEL})", r"\1-\2"),
    (rf"\b({_LEVEL}) ?- ?(\d{{2,3}})\b", r"\1-FL\2"),
    (r"\b(?:ALT ?)?(\d+) ?FT\b", r"\1FT"),
    (rf"\bRFL (IN (?:\w+|\([^()]*\))) ((?:ABV|BLW) {_LEVEL})", r"RFL \2 \1"),
    (r"\b(ARR|DEP|OVERFLY) ?[-/] ?(?=(ARR|DEP|OVERFLY)\b)", r"\1/"),
    (r"\b(OVERFLYING|OVERFLIGHTS?|OFLY)\b", "OVERFLY"),
    (r"\b(ARR|DEP|VIA) \1\b", r"\1"),
    (r"\b(NAS|AD|PT):", ""),
    (r" _(?=GROUP|AREA)", "_"),
    (r"\b([A-Z]{4})FIR ?/ ?UIR\b", r"(\1FIR, \1UIR)"),
    (r"\bDCT TO\b", "DCT"),
    (r"\bDCT FROM (\w+)", r"\1 DCT *"),
    (r"\bCROSSING AIRSPACE BOUNDARY FROM (\w+) TO (\w+)", r"XNG \1 - \2 BDRY"),
    (r"\b(BOUNDARY|BRDY)\b", "BDRY"),
    (r"\bCROSSING\b(?=.*BDRY)", "XNG"),
    (r"\bCROSSING\b", "VIA"),
    (r"\b(?:ACFT[-_ ]?(?:EQPT|PBN)|(?:ACFT )?EQUIPP?AGE)\b:?", "ACFT-PBN"),
    (
        r"\b(?:TYPE )?(?:(NON|NOT)[- ])?(?:RNAV\d? (?:GNSS )?EQUIPPED ?(\([^()]*\))|(\([^()]*\)) EQUIPPED)",
        r"ACFT-PBN \1 \2\3",
    ),
    (r"\bACFT-PBN\s+(?:(NON|NOT)[- ])?RNAV ?\d ?(?=\()", r"ACFT-PBN \1 "),
    (r"\bACFT-PBN\s*(?:\( ?NOT |(?:NON|NOT) ?\()", "NOT ACFT-PBN ("),
    (r"\b(FLT|FLIGHT)[- ]TYPE?\b", "FLT-TYPE"),
    (r"\bENG(INE)?[- ]TYPE?\b", "ENG-TYPE"),
    (r"\b(?:ACFT[- ]|(?<!-))TYPE?\b", "TYP"),
    (r"\b(WITH|IF|(WHEN )?FILING)\b", " "),
    (r"\bAND\b", "&"),
    (r"(?<=[A-Z)*]) OR (?=[A-Z(])(?!(EXC|THEN)\b)", ", "),
    (r"(?<=[A-Z]{4})\. (?=[A-Z]{4}\b)|;", ", "),
    (r"(?<!\d):|\.(?= ?$)", " "),
    (r", ?(?=[,)]|\s*\Z)|/(?=/)", ""),
)


def current_times(text: str) -> str:
    return _rewritten(text, _COMMON + _TIMES).strip()


def current_conditions(text: str) -> str:
    """Line breaks are kept only where they end a statement."""
    text = _balanced(_rewritten(text, _COMMON + _CONDITIONS))
    text = re.sub(r" *\n\s*", "\n", re.sub(" +", " ", text)).strip()
    text = re.sub(r"\n(?=EXC\b|THEN\b|SHALL-FILE|DCT\b|AT\b|IN\b|[&,/])", " ", text)
    return re.sub(r"(\b(?:VIA|THEN|ARR|DEP|DCT|AT|IN|OF|SHALL-FILE)|[&,/])\n", r"\1 ", text)


def _rewritten(text: str, rewrites: _Rewrites) -> str:
    text = text.upper()
    for pattern, replacement in rewrites:
        text = pattern.sub(replacement, text)
    return text


def _balanced(text: str) -> str:
    """Drop a bracket that closes nothing, and close a forgotten one at the end of its line."""
    signs, opened = list(text + "\n"), []
    for i, sign in enumerate(text):
        if sign == "(":
            opened.append(i)
        elif sign == ")" and opened:
            start = opened.pop()
            signs[start:i] = [" " if inner == "\n" else inner for inner in signs[start:i]]
        elif sign == ")":
            signs[i] = " "
    for start in opened:
        signs[signs.index("\n", start) - 1] += ")"
    return "".join(signs)
