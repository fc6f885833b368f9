"""Prints a program's manual page from its own help. Arguments: the program, and what it is for."""
import re
import subprocess
import sys
from pathlib import Path


def help_of(*command: str) -> dict[str, list[str]]:
    text = subprocess.run([*command, "--help"], capture_output=True, text=True, check=True).stdout
    return {
        title: [line.strip() for line in body.splitlines()]
        for title, body in re.findall(r"^(\w+):\n((?:  .*\n)+)", text, re.MULTILINE)
    }


def roff(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-")


def main(program: str, purpose: str) -> None:
    name, top = Path(program).name, help_of(program)
    print(
        f'.TH {name.upper()} 1 "" EdgeOccupancy\n.ad l\n.SH NAME\n{name} \\- {purpose}\n.SH SYNOPSIS\n.B {name}\n.I COMMAND\n[options]'
    )
    print(f".SH DESCRIPTION\n{roff(top['Description'][0])}\n.SH COMMANDS")
    for command in (line.split()[0] for line in top["Commands"]):
        parts = help_of(program, command)
        print(f".SS {roff(parts['Usage'][0])}\n{roff(parts['Description'][0])}")
        for option, _, meaning in (
            line.partition("  ") for line in parts.get("Arguments", []) + parts["Options"] if "--help" not in line
        ):
            print(f".TP\n.B {roff(option)}\n{roff(meaning.strip())}")
    print(".SH EXIT STATUS\n0 for success, 2 for something that you must correct, and 1 for any other failure.")
    print(
        f".SH FILES\n.TP\n{roff(f'/etc/{name}/{name}.toml')}\nThe service's configuration, and the default where the current directory has none."
    )
    print(
        f".TP\n{roff(f'/var/lib/{name}')}\nIts records.\n.SH SEE ALSO\nThe whole manual is in {roff(f'/usr/share/doc/{name}')}."
    )


main(*sys.argv[1:])
