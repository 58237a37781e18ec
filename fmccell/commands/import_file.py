"""`fmccell import KIND FILE`. With `--check` and no `--cell` it only reads the file, and needs no database."""

import argparse
import json
import sys
from pathlib import Path

from fmccell.commands import CommandFailed
from planning.imports.reader.kinds import KINDS
from planning.imports.reader.layout import DATE_ORDERS, DECIMAL_MARKS, Layout
from planning.imports.reader.limits import MAX_BYTES
from planning.imports.reader.read import read
from planning.imports.reader.refusal import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("file", help="CSV, TSV, fixed-width, xlsx, xls, JSON or MTConnect XML; - for standard input")
    parser.add_argument("--check", action="store_true")
    parser.add_argument("--json", action="store_true")


def run(options: argparse.Namespace) -> None:
    try:
        reading = read(options.kind, Path(options.file).read_bytes(), Layout())
    except Refusal as refusal:
        raise CommandFailed(str(refusal)) from None
    print(json.dumps({"rows": reading.as_json()}, indent=1))
