"""What a scanner may have read, given what it typed.

A scanner presses keys, and the computer turns them into characters. Where the two are set to different keyboards,
TRV12 arrives as TRV&é or ЕКМ12.
"""

import re
from itertools import permutations

# The same 47 keys, row by row, without and with Shift, as the X Keyboard Configuration Database has them.
KEYBOARDS = {
    "US": ("`1234567890-=qwertyuiop[]asdfghjkl;'\\zxcvbnm,./", '~!@#$%^&*()_+QWERTYUIOP{}ASDFGHJKL:"|ZXCVBNM<>?'),
    "German": ("^1234567890ß´qwertzuiopü+asdfghjklöä#yxcvbnm,.-", "°!\"§$%&/()=?`QWERTZUIOPÜ*ASDFGHJKLÖÄ'YXCVBNM;:_"),
    "Swiss": ("§1234567890'^qwertzuiopü¨asdfghjklöä$yxcvbnm,.-", '°+"*ç%&/()=?`QWERTZUIOPè!ASDFGHJKLéà£YXCVBNM;:_'),
    "French": ("²&é\"'(-è_çà)=azertyuiop^$qsdfghjklmù*wxcvbn,;:!", "~1234567890°+AZERTYUIOP¨£QSDFGHJKLM%µWXCVBN?./§"),
    "Belgian": ("²&é\"'(§è!çà)-azertyuiop^$qsdfghjklmùµwxcvbn,;:=", "³1234567890°_AZERTYUIOP¨*QSDFGHJKLM%£WXCVBN?./+"),
    "Italian": ("\\1234567890'ìqwertyuiopè+asdfghjklòàùzxcvbnm,.-", '|!"£$%&/()=?^QWERTYUIOPé*ASDFGHJKLç°§ZXCVBNM;:_'),
    "Spanish": ("º1234567890'¡qwertyuiop`+asdfghjklñ´çzxcvbnm,.-", 'ª!"·$%&/()=?¿QWERTYUIOP^*ASDFGHJKLÑ¨ÇZXCVBNM;:_'),
    "Nordic": ("§1234567890+´qwertyuiopå¨asdfghjklöä'zxcvbnm,.-", '½!"#¤%&/()=?`QWERTYUIOPÅ^ASDFGHJKLÖÄ*ZXCVBNM;:_'),
    "Czech": (";+ěščřžýáíé=´qwertzuiopú)asdfghjklů§¨yxcvbnm,.-", "°1234567890%ˇQWERTZUIOP/(ASDFGHJKL\"!'YXCVBNM?:_"),
    "Russian": ("ё1234567890-=йцукенгшщзхъфывапролджэ\\ячсмитьбю.", 'Ё!"№;%:?*()_+ЙЦУКЕНГШЩЗХЪФЫВАПРОЛДЖЭ/ЯЧСМИТЬБЮ,'),
}
MIX_UPS = [str.maketrans("".join(typed), "".join(meant)) for typed, meant in permutations(KEYBOARDS.values(), 2)]
AIM_PREFIX = re.compile(r"\][A-Za-z][0-9A-Za-z]")  # Names the kind of barcode, as ]C0 does Code 128.
CONTROL = re.compile(r"[\x00-\x1f]")


def readings(typed: str) -> list[str]:
    """In capitals, since Caps Lock changes what arrives. The text as it came is first."""
    text = CONTROL.sub("", typed).strip()
    retyped = (text.translate(mix_up) for mix_up in MIX_UPS)
    found = []
    for code in (text, *retyped):
        bare = code[3:] if AIM_PREFIX.match(code) else code
        found += [one.upper() for one in (code, bare) if one is text or (one and one.isascii())]
    return list(dict.fromkeys(found))
