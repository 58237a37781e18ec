"""Bytes to text. What the file marks comes first, then the site's setting, then the code page that spells best."""

import codecs
import re
from itertools import islice

from planning.reader.refusal import Refusal, quoted
from planning.rulebook.saying import say

# Those that Python does not call "cp" and the number. A number with the euro sign shares the codec of the one without.
CCSIDS = {
    "utf-8": (1208, 1209),
    "utf-16-be": (1200, 1201, 13488, 17584, 61952),
    "utf-16-le": (1202, 1203),
    "utf-16": (1204, 1205),
    "utf-32-be": (1232, 1233),
    "utf-32-le": (1234, 1235),
    "utf-32": (1236, 1237),
    "cp037": (37, 1140),
    "cp273": (1141,),
    "cp500": (1148,),
    "cp1026": (1155,),
    **{f"cp{1250 + step}": (5346 + step,) for step in range(9)},
    "iso8859-2": (912,),
    "iso8859-3": (913,),
    "iso8859-4": (914,),
    "iso8859-5": (915,),
    "iso8859-6": (1089,),
    "iso8859-7": (813, 4909, 9005),
    "iso8859-8": (916, 5012),
    "iso8859-9": (920,),
    "iso8859-10": (919,),
    "iso8859-13": (921,),
    "iso8859-15": (923,),
    "koi8-r": (878,),
    "koi8-u": (1168,),
    "hp-roman8": (1051,),
    "mac-roman": (1275,),
    "mac-greek": (1280,),
    "mac-turkish": (1281,),
    "mac-latin2": (1282,),
    "mac-cyrillic": (1283,),
    "mac-croatian": (1284,),
    "mac-romanian": (1285,),
    "mac-iceland": (1286,),
    "cp874": (1162,),
    "cp932": (943,),
    "euc_jp": (954, 5050, 33722),
    "cp949": (1363,),
    "euc_kr": (970,),
    "cp950": (1370,),
    "gb2312": (1383,),
    "gbk": (1386,),
    "gb18030": (1392, 5488),
}
CODEC_OF = {number: codec for codec, numbers in CCSIDS.items() for number in numbers}
OF_TEXT = re.compile(r"cp|utf-(8|16|32)|iso8859|mac|koi8|gb|big5|euc|shift_jis|ascii|hp-roman|tis-620|johab")
NO_CONVERSION = 65535
EXPORT_AS_UTF8 = say("reader.export_as_utf8")
ALPHABETS = (
    "äöüßé",  # German
    "àâæçéèêëîïôœùûü",  # French
    "áéèëíïóöúü",  # Dutch, Spanish
    "áéíñóúü",
    "áàâãçéêíóôõú",  # Portuguese
    "àèéìòù",  # Italian
    "æøåé",  # Danish, Norwegian
    "åäöé",  # Swedish, Finnish
    "ąćęłńóśźż",  # Polish
    "áčďéěíňóřšťúůýž",  # Czech
    "áäčďéíĺľňóôŕšťúýž",  # Slovak
    "áéíóöőúüű",  # Hungarian
    "ăâîşţ",  # Romanian
    "čćđšž",  # Croatian, Slovene
    "çğıi̇öşü",  # Turkish
)
SCRIPTS = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяієї", "αβγδεζηθικλμνξοπρςστυφχψωάέήίόύώ")
SIGNS = "°±×µ²³½¼¾€£§®©™–—‘’“”„«»…·´ºª\u00a0"
WORD = re.compile(r"[^\W\d_²³¹¼½¾µºª]+")
SIGN_INSIDE_A_WORD = re.compile(r"[^\W\d_][~^`|\\{}\[\]@!$#°±²³½¼¾£§®©™«»][^\W\d_]|(?<![\w/])[~{}|\\³£][a-z]{2}")
RARE_ASCII = re.compile(r"[~^`{}|\\]")
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
EBCDIC = ("cp037", "cp273", "cp500")  # Those that are told from the spelling.
WESTERN = "cp1252"
CODE_PAGES = (WESTERN, "cp1250", "cp1254", "cp1251", "cp1253", "cp850")
PLAIN = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789 ,;.-\"'\r\n"
UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]")
ADVICE = say("reader.state_encoding")
SAMPLE_BYTES = 4096
SAMPLE_TOKENS = 2000


def codec_named(name: str) -> str:
    """The codec for an encoding's name, or for the number (CCSID) by which IBM i calls it."""
    numbered = re.fullmatch(r"(?:ccsid|cp|ibm)?[-_ =]?([0-9]{1,5})", name.strip().lower())
    number = int(numbered[1]) if numbered else None
    try:
        codec = codecs.lookup(name if number is None else CODEC_OF.get(number, f"cp{number}")).name
        if OF_TEXT.match(codec):
            return codec
    except (LookupError, ValueError):
        pass
    if number == NO_CONVERSION:
        raise Refusal(say("reader.ccsid_binary", ccsid=number, advice=EXPORT_AS_UTF8))
    if number is not None:
        raise Refusal(say("reader.ccsid_unknown", ccsid=number, advice=EXPORT_AS_UTF8))
    raise Refusal(say("reader.no_encoding", name=quoted(name)))


def is_ebcdic(codec: str) -> bool:
    return bool(codec) and "A".encode(codec) == b"\xc1"


def is_odd(token: str) -> bool:
    """Whether nobody would write this run of characters between blanks and separators.

    Statistical detectors need more text than a list of part names holds.
    """
    if any(not (letter.isascii() or letter.isalpha() or letter in SIGNS) for letter in token):
        return True
    if SIGN_INSIDE_A_WORD.search(token) or RARE_ASCII.search(token):
        return True
    words = [word.removeprefix("Ø").removeprefix("ø") for word in WORD.findall(token)]  # Also the sign for diameter.
    return not all(word.isascii() or _is_a_word(word) for word in words)


def _is_a_word(word: str) -> bool:
    cased = word.replace("ß", "")
    if not (cased.isupper() or cased[1:] == cased[1:].lower()) or word.startswith("ß"):
        return False
    letters = set(word.lower())
    if any(letters <= set(script) for script in SCRIPTS):
        return len(word) > 1
    accented = [letter for letter in word.lower() if not letter.isascii()]
    if len(word) > 2 and len(accented) == len(word):
        return False
    return any(set(accented) <= set(alphabet) for alphabet in ALPHABETS)


def decode(data: bytes, stated: str, notes: list[str]) -> str:
    """The text with `\\n` line ends and without the end-of-file mark of terminal transfers."""
    codec = _marked(data) or _unmarked(data, codec_named(stated) if stated else "", notes)
    if is_ebcdic(codec):
        # CCSID 1140, 1141, 1148 and 1155 differ from their codecs only in having the euro sign.
        text = _strictly(data.removesuffix(b"\x1a"), codec).replace("¤", "€").replace("\x85", "\n")
    else:
        wide = codec.startswith(("utf-16", "utf-32"))
        text = _strictly(data.removesuffix(b"\x1a") if wide and len(data) % 2 else data, codec)
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0\n").replace("\ufeff", "")


def _marked(data: bytes) -> str:
    for mark, codec in MARKS:
        if data.startswith(mark):
            return codec
    head = data[:SAMPLE_BYTES]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _unmarked(data: bytes, stated: str, notes: list[str]) -> str:
    """The system writes EBCDIC even when asked for UTF-8, so the bytes overrule a setting that cannot be right."""
    if _looks_like_ebcdic(data):
        return stated if is_ebcdic(stated) else _ebcdic_page(data, notes)
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        # EBCDIC that is mostly Greek or Hebrew is not told from its letters, but it has no ASCII line end either.
        if stated and not (is_ebcdic(stated) and b"\n" in data[:SAMPLE_BYTES]):
            return stated
        if UTF8_LETTER.search(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise Refusal(say("reader.mixed_encoding", line=line)) from None
        return _code_page(data, notes)
    return "utf-8"


def _strictly(data: bytes, codec: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        encoding = codec.removesuffix("-sig")
        raise Refusal(say("reader.not_in_encoding", line=line, encoding=encoding, advice=ADVICE)) from None


def _looks_like_ebcdic(data: bytes) -> bool:
    head = data[:SAMPLE_BYTES]
    foreign = {codec: len(head.translate(None, PLAIN.encode(codec))) for codec in ("cp037", "ascii")}
    return foreign["cp037"] < min(foreign["ascii"], len(head) / 3) and b"\n" not in head


def _ebcdic_page(data: bytes, notes: list[str]) -> str:
    differing = {byte for byte in range(256) if len({bytes([byte]).decode(page) for page in EBCDIC}) > 1}
    tokens = _tokens_with(data, differing, ' ,;"\t\r\n\x85'.encode("cp037"))
    if not tokens:
        return EBCDIC[0]
    odd = {page: sum(is_odd(token.decode(page)) for token in tokens) for page in EBCDIC}
    best = _distinct([page for page in EBCDIC if odd[page] == min(odd.values())], tokens)
    if len(best) > 1:
        token = next(token for token in tokens if token.decode(best[0]) != token.decode(best[1]))
        readings = [f"{quoted(token.decode(page))} (CCSID {int(page[2:])})" for page in best]
        raise Refusal(say("reader.ebcdic_unclear", readings=readings, advice=ADVICE))
    notes.append(say("reader.read_as_ebcdic", ccsid=int(best[0][2:]), sample=quoted(tokens[0].decode(best[0]))))
    return best[0]


def _code_page(data: bytes, notes: list[str]) -> str:
    tokens = _tokens_with(data, set(range(128, 256)), bytes(byte for byte in range(128) if not chr(byte).isalnum()))
    odd = {page: sum(is_odd(token.decode(page, "replace")) for token in tokens) for page in CODE_PAGES}
    flawless = _distinct([page for page in CODE_PAGES if not odd[page]], tokens)
    if len(flawless) == 1:
        page = flawless[0]
    elif odd[WESTERN] == min(odd.values()) <= len(tokens) / 4:
        page = WESTERN
    else:
        token = next(token for token in tokens if is_odd(token.decode(WESTERN, "replace")))
        line, shown = data.count(b"\n", 0, data.find(token)) + 1, quoted(token.decode(WESTERN, "replace"))
        raise Refusal(say("reader.code_page_unclear", line=line, sample=shown, advice=ADVICE))
    notes.append(say("reader.read_in_code_page", page=page[2:], sample=quoted(tokens[0].decode(page, "replace"))))
    return page


def _tokens_with(data: bytes, telling: set[int], separators: bytes) -> list[bytes]:
    """The first few distinct words that hold a byte on which the code pages differ."""
    words = dict.fromkeys(data.translate(bytes.maketrans(separators, bytes(len(separators)))).split(b"\0"))
    return list(islice((word[:200] for word in words if not telling.isdisjoint(word[:200])), SAMPLE_TOKENS)) or (
        [bytes([byte]) for byte in telling if byte in data]
    )


def _distinct(pages: list[str], tokens: list[bytes]) -> list[str]:
    """One of each group of code pages that read these words alike."""
    readings: dict[str, str] = {}
    for page in pages:
        readings.setdefault(b" ".join(tokens).decode(page, "replace"), page)
    return list(readings.values())
