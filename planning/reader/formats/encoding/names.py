"""The codec for an encoding's name, or for the number (CCSID) by which IBM i calls it."""

import codecs
import re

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


def codec_named(name: str) -> str:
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
