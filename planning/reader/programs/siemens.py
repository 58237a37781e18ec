"""Siemens Sinumerik, where a subprogram is called by its bare name."""

import re
from collections.abc import Iterator
from functools import cache

from planning.reader.limits import MAX_BYTES
from planning.reader.programs.steps import (
    BACKWARD,
    BEFORE_A_COMMENT,
    END_OF_A_SUBPROGRAM,
    Allowance,
    Dialect,
    Does,
    Listing,
    NcStep,
    label_key,
    parts_under,
    perhaps,
)
from planning.reader.programs.words import CHANGES, CODE, QUOTED, codes_in, tool_steps
from planning.rulebook.saying import say

CYCLES = r"CYCLE[0-9]+ POCKET[0-9] SLOT[0-9] HOLES[0-9] LONGHOLE WORKPIECE MCALL GROUP_(BEGIN|END|ADDEND)"
FRAMES = r"""
    A?(TRANS|ROTS?|SCALE|MIRROR) SUP[AD] TO(ROT|FRAME)([XYZ]|OF)? PAROT(OF)? GFRAME[0-9]+ DRFOF CORROF PRESETONS?
    TRA(ORI|FOOF|FOON|NSMIT|CYL|ANG|CON) GEOAX TCO(ABS|FR[XYZ]?) TOW(STD|[BKMTW]CS) DIAM(90|CYCOF|CHAN)
    ORI(AXES|AXPOS|[CD]|CON[A-Z]+|CURVE|EULER|[MW]KS|PATHS?|PLANE|RESET|ROT[ACRT]|RPY2?|SO[FN]|VECT|VIRT[12])
"""
PATH = r"""
    CUT[23]D[A-Z]* COMP(CAD|CURV|SURF) (SOFT|BRISK|DRIVE|JERK)A? DYN(NORM|POS|PREC|ROUGH|SEMIFIN|FINISH) CF(C|TCP|IN)
    F(NORM|LIN|CUB|GROUP|ENDNORM|PO|PR) NORM KONT[CT]? [US]PATH [A-C]SPLINE (SPLINE|POLY)PATH POLY [BE](AUTO|NAT|TAN)
    CIP CP CT INVC?CW PTP(G0|WOC)? OS(C|D|OF|SE?|T) CDOF2 LF(POS|TXT|WP) REPOS(A|L|[HQ]A?) RM[BEIN](BL)?
    ADISPOSA IPOBRKA POLF(A|MASK|MLIN) CONT(DCON|PRON) EXEC(TAB|UTE) WALCS[0-9]+ [CN]PROT(DEF)? PROT[AS]
"""
SWITCHES = r"""
    (FFW|COMP|SBL|DISPL|WALIM|CD|CPREC|DIAM|CUTCON|FTOC|LF|RTLI|AFIS|CADAPT|DELAYFST|FPRA|GWPS|ICYC|LEAD|MASL|SPC|TANG
    |TM|TOFF|TRAIL|COUP|PDELAY)(ON|OF)
"""
AXES = r"""
    SETM(S|TH)? COUP(DEF|DEL|OFS|ONC|RES) MASL(DEF|DEL|OFS) EG(DEF|DEL|OF[CS]|ON(SYNE?)?) TANG(DEL)? TLIFT GETD? RELEASE
    AXTOCHAN AXCTSWE[CD]? CTAB(DEF|DEL|END|LOCK|UNLOCK) PUTFTOCF? FCTDEF
"""
HOUSEKEEPING = r"""
    MSG STOPRE(OF)? (STOP|START)FIFO FIFOCTRL SETAL WAIT([CEMPS]|MC|ENC) CLEARM CLRINT (EN|DIS)ABLE CANCEL NEWCONF MMC
    WRITE READ DELETE WRTPR EXT(OPEN|CLOSE) FILE(DATE|INFO|SIZE|STAT|TIME) CALLPATH IPTR(UN)?LOCK GET(SELT|EXET|FREELOC)
    SETPIECE RESETMON POSMT? DZERO CHANDATA GOTOS ENDPROC
"""
BUILT_IN = re.compile(
    "|".join([*f"{CYCLES} {FRAMES} {PATH} {AXES} {HOUSEKEEPING}".split(), "".join(SWITCHES.split())]), re.IGNORECASE
)
FLAGS = re.IGNORECASE | re.MULTILINE
MARKS = re.compile(
    r'^;?%_N_|^;\$PATH=|^[ \t]*+(?:N[0-9]++[ \t]*+)?(?:T[ \t]*+=[ \t]*+["R]|L[0-9]++(?:[ \t]++P[0-9]++)?[ \t]*+$'
    r"|(?:MCALL[ \t]++)?CYCLE[0-9]|MSG ?\(|WORKPIECE ?\(|PROC |EXTCALL|SUPA|STOPRE|GOTO[FB] |A?TRANS\b"
    r"|DEFINE[ \t]++\w++[ \t]++AS\b|DEF[ \t]++(?:REAL|INT|BOOL|STRING)|[SMT][0-9]=[0-9\"])",
    FLAGS,
)
HEADER = re.compile(r"^;?%(?:_N_(\w{1,100})_[MS]PF|[ \t]*+([MS]PF[ \t]*+[0-9]{1,8}))\b.*+", FLAGS)
# A T, M or L word, a jump, or a block that begins with a name and assigns nothing to it.
TELLING = re.compile(
    r"(?<![A-Z_$])[TML][ \t]*+[0-9=\[]|GOTO"
    r"|^[ \t]*+(?:/[0-9]?+[ \t]*+)?(?:N[0-9]++)?[ \t/]*+(?:\w++:)?+[ \t]*+[A-Z_]{2}\w*+(?![ \t]*+[=\[])",
    FLAGS,
)
LONE_NAME = re.compile(r"^[ \t]*+(?:N[0-9]++[ \t]++)?[A-Z_]{2}\w{2,}+[ \t]*+$", FLAGS)
LABEL = re.compile(r"^[ \t]*+(?:/[0-9]?+[ \t]*+)?(?=N[0-9]|\w++:)(N[0-9]++)?[ \t/]*+(?:(\w++):)?", FLAGS)
BLOCK_NUMBER = re.compile(r"^(?:/[0-9]?)?[ \t]*(?:N[0-9]+)?[ \t]*(?:/[0-9]?)?[ \t]*(?:\w+:)?[ \t]*", re.IGNORECASE)
# A label that is put together from parts is not known.
GOTO = re.compile(r"(?<![A-Z_$])GOTO([FBC]?)(?:[ \t]++|(?=[0-9(]))(?:(\w++)(?![ \t]*+<<))?", re.IGNORECASE)
SECTION = re.compile(r"(?:REPEATB?|CALL[ \t]++BLOCK)[ \t]++(\w++)", re.IGNORECASE)
CALL = re.compile(r'(?:EXTCALL|ISOCALL|P?CALL)[ \t(]*"?([^"()]+)', re.IGNORECASE)
BARE_NAME = re.compile(r"(?:MCALL[ \t]+)?(L[0-9]+|[A-Z_]{2}\w*+)[ \t]*+(?:\(.*|P[ \t]*+[0-9=].*)?", re.IGNORECASE)
NUMBERED_CALL = re.compile(r"(?<![A-Z_$])L[0-9]++(?![ \t]*+=)", re.IGNORECASE)
CHANGER = re.compile(r"L0*6", re.IGNORECASE)
BY_DUPLO = re.compile(r'TCA[ \t]*+\([ \t]*+("[^"]*+"|[^,)]++)', re.IGNORECASE)  # Selects one of a tool's copies.
ARGUMENTS = re.compile(r'(?<!=)(?<!QU)\((?:"[^"]*+"|[^()"])*+\)', re.IGNORECASE)
# In the name of a variable, M30 and T5 are no words.
TEXT_OR_NAME = re.compile(r'"[^"]*+"|(?<![A-Z_$=])(?<!= )(\$\w++|[A-Z_]{2}\w*+|[A-Z][0-9]++_\w*+)', re.IGNORECASE)
PROC = re.compile(r"^[ \t]*+(?:N[0-9]++[ \t]*+)?PROC[ \t]++(\w++)", FLAGS)
MACRO = re.compile(r"^[ \t]*+(?:N[0-9]++[ \t]*+)?DEFINE[ \t]++(\w++)[ \t]++AS\b(.*+)", FLAGS)
TEXT_OR_WORD = re.compile(r'"[^"\n]*+"|(?<![A-Z_$])(?:[A-Z_]{2}\w*+|[GMHL][0-9]++)', re.IGNORECASE)
MACROS_DEEP = 5
STRUCTURE = {
    "ELSE": Does.ELSE,
    **dict.fromkeys(("WHILE", "FOR", "LOOP"), Does.LOOP),
    **dict.fromkeys(("ENDIF", "ENDWHILE", "ENDFOR", "ENDLOOP", "UNTIL"), Does.CLOSE),
}
# With the synchronised actions, which run beside the program.
DECLARATIONS = {"DEF", "REDEF", "EXTERN", "PROC", "WHEN", "WHENEVER", "EVERY", "FROM", "DO", "ID", "IDS"}


def listings(text: str) -> Iterator[Listing]:
    for header, part in parts_under(HEADER, text):
        code = BEFORE_A_COMMENT.sub(r"\1", part)
        macros = {_macro_key(name): body for name, body in MACRO.findall(code)}
        code = _expanded(MACRO.sub("", code), macros) if macros else code
        if header:
            yield Listing(header[1] or re.sub(r"(?i)SPF\s*", "L", header[2]).replace(" ", ""), "", code)
        elif macros and not CODE.search(code):  # The machine's file of macros, each of which any program may call.
            yield Listing("", "", "M17")
            yield from (Listing(name, "", _expanded(body, macros)) for name, body in macros.items())
        elif part == text or CODE.search(code):
            declared = PROC.search(code)
            yield Listing("", "", code, declared[1] if declared else "")


def _macro_key(name: str) -> str:
    return re.sub(r"^([GMH])0+(?=[0-9])", r"\1", name.upper())


def _expanded(code: str, macros: dict[str, str]) -> str:
    """M6 stays a tool change, whatever a macro makes of it."""
    room = Allowance(MAX_BYTES, say("reader.macros_too_long"))

    @cache
    def body_of(name: str, within: tuple[str, ...]) -> str:
        return written_out(macros[name], (*within, name)).strip()

    def written_out(text: str, within: tuple[str, ...]) -> str:
        def word(found: re.Match[str]) -> str:
            name = _macro_key(found[0])
            if name not in macros or name in within or name in CHANGES or len(within) > MACROS_DEEP:
                return found[0]
            body = body_of(name, within)
            room.spend(len(body) + len(macros[name]) + 20)
            return f" {body} "

        return TEXT_OR_WORD.sub(word, text)

    return written_out(code, ())


def _steps(block: str) -> Iterator[NcStep]:
    first = re.split(r"\W", block, maxsplit=1)[0].upper()
    if first in DECLARATIONS:
        return
    if jumps := GOTO.findall(QUOTED.sub("", block)):
        is_sure = not first.startswith(("IF", "CASE"))
        yield from _words(GOTO.split(block)[0]) if is_sure else ()
        for way, label in jumps:
            does = Does.JUMP if is_sure and way.upper() != "C" else Does.BRANCH
            yield NcStep(does, label_key(label), BACKWARD if way.upper() == "B" else "")
    elif first in STRUCTURE or block.upper() == "REPEAT":
        yield NcStep(STRUCTURE.get(first, Does.LOOP))
    elif first == "IF":
        yield from perhaps(_words(block), True) or [NcStep(Does.IF)]
    elif section := SECTION.match(block):
        yield NcStep(Does.BRANCH, label_key(section[1]), BACKWARD)
    elif first in ("RET", "RETB"):
        label = re.match(r'\w++[ \t]*+\([ \t]*+"?(\w*+)', block)
        yield NcStep(Does.BACK_TO, label_key(label[1])) if label else END_OF_A_SUBPROGRAM
    elif first in ("CALL", "PCALL", "EXTCALL", "ISOCALL") and (call := CALL.match(block)):
        yield NcStep(Does.CALL, call[1].strip())
    elif tool := BY_DUPLO.match(block):
        yield from _words(f"T={tool[1]}")
    elif name := BARE_NAME.fullmatch(block):
        yield from () if BUILT_IN.fullmatch(name[1]) else [_call(name[1])]
        yield from _words(block.rpartition(")")[2]) if ")" in block else ()
    else:
        yield from _words(block)


def _words(block: str) -> Iterator[NcStep]:
    words = TEXT_OR_NAME.sub(lambda found: " " if found[1] else found[0], _without_arguments(block))
    codes = codes_in(words)
    yield from tool_steps(words, codes)
    if call := NUMBERED_CALL.search(QUOTED.sub("", words)):
        yield _call(call[0].upper())
    if "M17" in codes:
        yield END_OF_A_SUBPROGRAM
    elif codes & {"M2", "M30"}:
        yield NcStep(Does.END)


def _without_arguments(block: str) -> str:
    """Brackets in a tool's name are part of it."""
    return ARGUMENTS.sub(lambda found: found[0] if block.count('"', 0, found.start()) % 2 else " ", block)


def _call(name: str) -> NcStep:
    return NcStep(Does.CALL_CHANGER if CHANGER.fullmatch(name) else Does.CALL, name)


SIEMENS = Dialect(listings, TELLING, _steps, LABEL, BLOCK_NUMBER)
