"""Put generated tables into a page of the manual, between its markers."""

import re
import sys

from tests.shared_data import ABSENT, DATA, ROOT


def markdown(rows):
    headers = list(rows[0])
    lines = [headers, ["---"] * len(headers), *([row[name] for name in headers] for row in rows)]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def replace_block(page, name, text):
    path = ROOT / "docs" / page
    block = re.compile(rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
    content, count = block.subn(lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text("utf-8"))
    if count != 1:
        raise SystemExit(f"{path} needs one pair of markers for '{name}'.")
    path.write_text(content, "utf-8")
    print(f"{text}\n", flush=True)


def rewrite(page, on_real_data, others):
    """Rewrite the tables that the command line names, or else all of them."""
    tables = on_real_data | others
    if unknown := set(sys.argv[1:]) - set(tables):
        raise SystemExit(f"Unknown: {', '.join(unknown)}. The tables are {', '.join(tables)}.")
    for name in sys.argv[1:] or tables:
        if name in on_real_data and not DATA.is_dir():
            print(f"Skipped {name}: {ABSENT}.")
        else:
            replace_block(page, name, markdown(list(tables[name]())))
