//! `cargo xtask notation SYMBTR`: counts how the corpus writes each makam and usul, and rewrites three tables in
//! `assets/`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// A makam plays a pitch when it is this share of its notes.
const PLAYED_SHARE: f64 = 0.001;
/// An usul's habits are counted when it has this many scores to count them from.
const LEAST_SCORES: usize = 12;
/// Nor are they counted for a cycle of more sixteenths than this: a melody does not show so long a bar.
const LONGEST_CYCLE: usize = 40;

const HEADER: &str = "\
// Counted from SymbTr (M. K. Karaosmanoğlu, CC BY-NC-SA 4.0) by `cargo xtask notation`; see README.md in this folder.
";

/// A file of the corpus: its name without the extension, and its text.
pub struct Text {
    pub stem: String,
    pub text: String,
}

impl Text {
    /// The files of a folder, in order of name.
    pub fn all(folder: &Path) -> Result<Vec<Self>> {
        let mut texts = Vec::new();
        for entry in fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))? {
            texts.push(Self::read(&entry?.path())?);
        }
        texts.sort_by(|a, b| a.stem.cmp(&b.stem));
        Ok(texts)
    }

    pub fn read(path: &Path) -> Result<Self> {
        let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Self { stem: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), text })
    }

    /// The makam is part 0 of the name, and the usul part 2.
    pub fn part(&self, index: usize) -> &str {
        self.stem.split("--").nth(index).unwrap_or_default()
    }

    pub fn rows(&self) -> impl Iterator<Item = Vec<&str>> {
        self.text.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>()).filter(|cells| cells.len() >= 10)
    }
}

/// The bars are learned from every second score, so that the others can measure them.
pub fn is_held_out(index: usize) -> bool {
    index % 2 == 1
}

/// `corpus` holds SymbTr's `txt` and `mu2` folders.
pub fn run(corpus: &Path) -> Result<()> {
    let (texts, pages) = (Text::all(&corpus.join("txt"))?, Text::all(&corpus.join("mu2"))?);
    for (name, rows) in
        [("signatures", signatures(&texts, &pages)?), ("usuls", usuls(&texts)?), ("metres", metres(&texts)?)]
    {
        fs::write(crate::in_repository(&format!("assets/{name}.rs")), format!("{HEADER}[\n{rows}]\n"))?;
        println!("Wrote {} rows to assets/{name}.rs", rows.lines().count());
    }
    Ok(())
}

pub fn commonest_first<K: Ord>(keys: impl Iterator<Item = K>) -> Vec<(K, usize)> {
    let mut counts = BTreeMap::new();
    keys.for_each(|key| *counts.entry(key).or_insert(0) += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    counts
}

fn signatures(texts: &[Text], pages: &[Text]) -> Result<String> {
    let mut table = String::new();
    let makams: std::collections::BTreeSet<&str> = texts.iter().map(|text| text.part(0)).collect();
    for slug in makams {
        let headings = pages.iter().filter(|page| page.part(0) == slug).filter_map(|page| page.rows().next());
        let signatures = commonest_first(headings.map(|row| row[8].trim().replace('/', " ")));
        let signature = &signatures.first().with_context(|| format!("{slug} has no .mu2 file"))?.0;
        let notes = texts.iter().filter(|text| text.part(0) == slug).flat_map(Text::rows);
        // Every name is moved to octave 4.
        let in_one_octave =
            |name: &str| name.find(char::is_numeric).map(|at| format!("{}4{}", &name[..at], &name[at + 1..]));
        let names = commonest_first(notes.filter_map(|row| in_one_octave(row[2])));
        let least = PLAYED_SHARE * names.iter().map(|name| name.1).sum::<usize>() as f64;
        let played: Vec<String> = names.into_iter().filter(|name| name.1 as f64 >= least).map(|name| name.0).collect();
        writeln!(table, "    Row {{ slug: {slug:?}, signature: {signature:?}, spellings: {:?} }},", played.join(" "))?;
    }
    Ok(table)
}

/// An usul's row as its name, the two numbers of its cycle, and its own number.
fn usul_rows(text: &Text) -> impl Iterator<Item = [&str; 4]> {
    text.rows().filter(|row| row[1] == "51").map(|row| [row[11], row[6], row[7], row[9]])
}

fn usuls(texts: &[Text]) -> Result<String> {
    let mut table = String::new();
    let opening = commonest_first(texts.iter().filter_map(|text| Some((usul_rows(text).next()?, text.part(2)))));
    for (usul @ [name, count, unit, number], _) in commonest_first(texts.iter().flat_map(usul_rows)) {
        let slug = opening.iter().find(|((known, _), _)| *known == usul).map_or("", |((_, slug), _)| slug);
        writeln!(
            table,
            "    Row {{ name: {name:?}, slug: {slug:?}, count: {count}, unit: {unit}, number: {number} }},"
        )?;
    }
    Ok(table)
}

fn metres(texts: &[Text]) -> Result<String> {
    let mut by_usul: BTreeMap<[&str; 4], Vec<&Text>> = BTreeMap::new();
    for (_, text) in texts.iter().enumerate().filter(|(index, _)| !is_held_out(*index)) {
        if let [usul] = usul_rows(text).collect::<Vec<_>>()[..] {
            by_usul.entry(usul).or_default().push(text);
        }
    }
    let mut table = String::new();
    for ([name, count, unit, _], scores) in by_usul.into_iter().filter(|(_, scores)| scores.len() >= LEAST_SCORES) {
        let sixteenths = 16 * count.parse::<usize>()? / unit.parse::<usize>()?;
        if sixteenths > LONGEST_CYCLE {
            continue;
        }
        // Each kind of start, then nothing starting. Each has been seen once, so that none is impossible.
        let (mut counts, mut log_tempos) = (vec![[1.0; 4]; sixteenths], 0.0);
        for score in &scores {
            log_tempos += count_starts(score, &mut counts)?.ln();
        }
        let thousandths =
            |seen: &[f64; 4]| [0, 1, 2].map(|kind| (990.0 * seen[kind] / seen.iter().sum::<f64>()).ceil() as u16);
        let starts: Vec<[u16; 3]> = counts.iter().map(thousandths).collect();
        let (tempo, scores) = ((log_tempos / scores.len() as f64).exp(), scores.len());
        let fields = format!("count: {count}, unit: {unit}, scores: {scores}, tempo: {tempo:.1}, starts: &{starts:?}");
        writeln!(table, "    Habits {{ {fields} }}, // {name}")?;
    }
    Ok(table)
}

/// Adds what starts on each sixteenth of a score, and gives its tempo in quarters a minute.
fn count_starts(score: &Text, counts: &mut [[f64; 4]]) -> Result<f64> {
    let (mut place, mut milliseconds) = (0.0, 0.0);
    for row in score.rows().filter(|row| row[8] != "0") {
        let length = 16.0 * row[6].parse::<f64>()? / row[7].parse::<f64>()?;
        let kind = if row[4] == "-1" { 2 } else { usize::from(length >= 4.0) };
        let sixteenth = |place: f64| (place - 1e-6).ceil() as usize;
        if sixteenth(place) as f64 - place < 1e-6 {
            counts[sixteenth(place) % counts.len()][kind] += 1.0;
        }
        for passed in sixteenth(place + if kind == 1 { 4.0 } else { 0.01 })..sixteenth(place + length) {
            counts[passed % counts.len()][3] += 1.0;
        }
        place += length;
        milliseconds += row[8].parse::<f64>()?;
    }
    Ok(15_000.0 * place / milliseconds)
}
