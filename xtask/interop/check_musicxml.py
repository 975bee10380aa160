"""Verovio engraves the MusicXML of the project's sample scores and of a transcription, with every note in it."""
import re
from pathlib import Path
from xml.etree import ElementTree

import verovio

from common import ROOT, TONIC_HZ, perde, require, sung_scale, write_wav

samples = [path for path in (ROOT / "tests/samples/scores").iterdir() if path.suffix in (".txt", ".mu2", ".notes")]
require(bool(samples), "there are no sample scores")
for sample in samples:
    perde("convert", sample, "-o", f"{sample.name}.musicxml")
write_wav("scale.wav", sung_scale())
perde("transcribe", "scale.wav", "-o", "transcribed.musicxml", "--tonic", TONIC_HZ, "--makam", "hicaz")

for score in sorted(Path.cwd().glob("*.musicxml")):
    toolkit = verovio.toolkit()
    require(toolkit.loadFile(str(score)), f"Verovio cannot load {score.name}")
    pages = [toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount())]
    for number, page in enumerate(pages, 1):
        Path(f"{score.stem}-{number}.svg").write_text(page, encoding="utf-8")
    written, drawn = len(ElementTree.parse(score).findall(".//note/pitch")), len(re.findall(r'class="note[" ]', "".join(pages)))
    require(drawn == written > 0, f"{score.name} has {written} notes, and Verovio drew {drawn}")
    print(f"  {score.name}: {drawn} notes drawn")
