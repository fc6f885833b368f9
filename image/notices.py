"""Prints the copyrights and licences of all that goes into a program, from the packages that built it. Argument: its project's name."""
import json
import re
import sys
from pathlib import Path
from typing import Iterator
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]


def licence_texts(directory: Path) -> list[str]:
    files = sorted(
        path
        for path in directory.iterdir()
        if path.is_file() and re.match(r"licen[cs]e|third-?party|notice", path.name, re.IGNORECASE)
    )
    return [path.read_text(encoding="utf-8-sig", errors="replace").strip() for path in files]


def from_nuget(project: str) -> Iterator[tuple[str, list[str]]]:
    assets = json.loads((ROOT / f"artifacts/build/obj/{project}/project.assets.json").read_text())
    for library in (each for each in assets["libraries"].values() if each["type"] == "package"):
        directory = next(
            path for folder in assets["packageFolders"] if (path := Path(folder, library["path"])).exists()
        )
        about = {
            field.tag.split("}")[-1]: field.text
            for field in ElementTree.parse(next(directory.glob("*.nuspec"))).getroot()[0]
        }
        licence = about.get("license") or about["licenseUrl"]
        yield f"{about['id']} {about['version']}\n{about.get('copyright') or about['authors']}\nLicence: {licence}", licence_texts(
            directory
        )


def from_npm() -> Iterator[tuple[str, list[str]]]:
    for path, about in json.loads((ROOT / "package-lock.json").read_text())["packages"].items():
        if path and not about.get("dev"):
            yield f"{path.split('node_modules/')[-1]} {about['version']}\nLicence: {about.get('license', 'see below')}", licence_texts(
                ROOT / path
            )


def main(project: str) -> None:
    print(
        "This program holds parts of the following works. The ILCompiler entries stand for the .NET runtime and ASP.NET Core."
    )
    print("Where a work names a licence and brings no text, the standard text of that licence applies.")
    printed: dict[str, str] = {}
    for heading, texts in [*from_nuget(project), *from_npm()]:
        print(f"\n{'=' * 78}\n{heading}")
        for text in texts:
            print(f"\nThe same text as for {printed[text]}." if text in printed else f"\n{text}")
            printed.setdefault(text, heading.splitlines()[0])


main(sys.argv[1])
