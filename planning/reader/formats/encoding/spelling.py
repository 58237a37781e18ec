"""Which code page spells a text best. Statistical detectors need more text than a list of part names holds."""

import re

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


def is_odd(token: str) -> bool:
    """Whether nobody would write this run of characters between blanks and separators."""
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
