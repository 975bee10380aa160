"""Cuts Inter down to what the editor needs. Takes the folder that holds the full fonts."""

import sys
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

LETTERS: list[int] = [*range(0x20, 0x7F), *range(0xA0, 0x180), *map(ord, "–—‘’“”•…−→←≈")]
TABULAR: str = "0123456789+−"


def make_figures_tabular(font: TTFont) -> None:
    table = font["GSUB"].table
    glyphs: dict[str, str] = {}
    for record in table.FeatureList.FeatureRecord:
        if record.FeatureTag == "tnum":
            for index in record.Feature.LookupListIndex:
                for lookup in table.LookupList.Lookup[index].SubTable:
                    glyphs.update(getattr(lookup, "ExtSubTable", lookup).mapping)
    for characters in font["cmap"].tables:
        for code in map(ord, TABULAR):
            if code in characters.cmap:
                characters.cmap[code] = glyphs.get(characters.cmap[code], characters.cmap[code])


def main(folder: Path) -> None:
    for name in ("Inter-Regular.otf", "Inter-SemiBold.otf"):
        font = TTFont(folder / name, recalcTimestamp=False)
        make_figures_tabular(font)
        subsetter = subset.Subsetter(subset.Options(layout_features=["kern"], hinting=False, name_IDs=["*"]))
        subsetter.populate(unicodes=LETTERS)
        subsetter.subset(font)
        font.save(Path(__file__).parent / name)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
