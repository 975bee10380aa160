//! Usuls: the rhythmic cycles, which give a score its bars.

use perde_tuning::search_key;

use super::Length;

/// One row of the table that `cargo xtask notation` counts from the corpus, commonest first.
struct Row {
    name: &'static str,
    /// As SymbTr's file names spell it, where they do.
    slug: &'static str,
    count: u32,
    unit: u32,
    number: u32,
}

const TABLE: &[Row] = &include!("../../../../assets/usuls.rs");

/// What SymbTr calls free rhythm, and its number.
const FREE: (&str, u32) = ("[Serbest]", 1);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Usul {
    pub name: String,
    /// One cycle, or [`Length::NONE`] in free rhythm.
    pub cycle: Length,
    /// Mus2's number for it, or 0.
    pub number: u32,
}

impl Usul {
    pub fn free() -> Self {
        Self { name: FREE.0.to_owned(), cycle: Length::NONE, number: FREE.1 }
    }

    /// A metre that is not known to be any one usul. SymbTr names such a one by its fraction too.
    pub fn metre(cycle: Length) -> Self {
        Self { name: cycle.to_string(), cycle, number: 0 }
    }

    /// An usul as a file names it, with the number that Mus2 has for it.
    pub fn named(name: &str, cycle: Length) -> Self {
        let same = |row: &&Row| row.name == name.trim() && (row.count, row.unit) == (cycle.count, cycle.unit);
        Self { name: name.to_owned(), cycle, number: TABLE.iter().find(same).map_or(0, |row| row.number) }
    }

    /// Reads an usul's name, in any case, with or without Turkish letters; a metre such as `9/8`; or `free`.
    pub fn parse(text: &str) -> Option<Self> {
        if let Some((Ok(count), Ok(unit))) = text.split_once('/').map(|(a, b)| (a.trim().parse(), b.trim().parse())) {
            let is_metre = (1..=255).contains(&count) && [1, 2, 4, 8, 16, 32].contains(&unit);
            return is_metre.then(|| Self::metre(Length::new(count, unit)));
        }
        let key = Some(search_key(text)).filter(|key| !key.is_empty())?;
        if key == "free" {
            return Some(Self::free());
        }
        let by = |column: fn(&Row) -> &'static str| TABLE.iter().find(|row| search_key(column(row)) == key);
        let row = by(|row| row.name).or_else(|| by(|row| row.slug))?;
        Some(Self { name: row.name.to_owned(), cycle: Length::new(row.count, row.unit), number: row.number })
    }

    pub fn is_free(&self) -> bool {
        self.cycle.is_none()
    }

    /// How the cycle's units fall into beats: aksak's nine eighths are 2, 2, 2, 3.
    pub fn beats(&self) -> Vec<u32> {
        let Length { count, unit } = self.cycle;
        let is = |name: &str| search_key(&self.name).starts_with(name);
        match count {
            _ if unit <= 4 || count == 1 => vec![1; count as usize],
            6 | 12 => vec![3; count as usize / 3],
            7 if !is("devrituran") && !is("223") => vec![3, 2, 2],
            8 if is("musemmen") => vec![3, 2, 3],
            9 if is("oynak") => vec![3, 2, 2, 2],
            9 if is("raksaksagi") => vec![2, 3, 2, 2],
            10 => vec![3, 2, 2, 3],
            14 => vec![3, 2, 2, 3, 2, 2],
            _ => (1..=count / 2).map(|beat| if beat == count / 2 { 2 + count % 2 } else { 2 }).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_usul_is_found_by_its_name_its_slug_or_its_fraction() {
        for (text, cycle) in
            [("AKSAK", "9/8"), ("duyek", "8/8"), ("Devr-i Kebir", "28/4"), ("kapali_curcuna", "10/8"), ("7/8", "7/8")]
        {
            assert_eq!(Usul::parse(text).unwrap().cycle.to_string(), cycle);
        }
        assert_eq!([Usul::parse("free"), Usul::parse("serbest")], [Some(Usul::free()), Some(Usul::free())]);
        assert_eq!([Usul::parse("waltz"), Usul::parse("4/5"), Usul::parse("")], [None, None, None]);
    }

    #[test]
    fn the_beats_of_every_usul_fill_its_cycle() {
        assert_eq!(Usul::parse("aksak").unwrap().beats(), [2, 2, 2, 3]);
        for row in TABLE {
            let usul = Usul::named(row.name, Length::new(row.count, row.unit));
            assert_eq!(usul.beats().iter().sum::<u32>(), row.count, "{}", row.name);
        }
    }
}
