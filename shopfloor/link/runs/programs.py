"""Whether the program that a control names is the one that a routing names."""

import re


def program_key(name: str) -> str:
    """Controls add a folder and an extension, and some write O0100 where others write 100."""
    file = re.split(r"[/\\:]", name.strip())[-1].casefold()
    stem = re.sub(r"\.[a-z][a-z0-9]{0,2}$", "", file)
    number = re.fullmatch(r"o?0*([0-9]+)(\.0+)?", stem)
    return number[1] if number else stem
