//! SymbTr keeps a score's heading in its file's name: `makam--form--usul--title--composer`.

use perde_tuning::search_key;

use crate::score::{Heading, Score, Usul};

/// Fills what the score leaves unsaid from the name of its file, given without the extension.
pub fn apply_file_name(score: &mut Score, stem: &str) {
    let [makam, form, usul, title, composer] = stem.split("--").collect::<Vec<_>>()[..] else { return };
    let named = Heading { makam: makam.to_owned(), ..Heading::default() };
    let makam = named.known_makam().map_or_else(|| words(makam), |makam| makam.name().to_owned());
    let heading = &mut score.heading;
    heading.is_file_name = *heading == Heading::default();
    for (field, named) in [
        (&mut heading.makam, makam),
        (&mut heading.form, form_name(form)),
        (&mut heading.title, words(title)),
        (&mut heading.composer, words(composer)),
    ] {
        if field.is_empty() {
            *field = named;
        }
    }
    // The paper's 11 columns have no row for the usul.
    if score.first_usul().is_none() {
        score.heading.usul = Usul::parse(usul);
    }
}

/// `ben_gamli_hazan` as `Ben Gamli Hazan`.
fn words(slug: &str) -> String {
    let capitalised = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    slug.split('_').filter(|word| !word.is_empty()).map(capitalised).collect::<Vec<_>>().join(" ")
}

/// Gives the common forms their Turkish letters back.
fn form_name(slug: &str) -> String {
    const FORMS: [&str; 14] = [
        "Şarkı",
        "Türkü",
        "Küpe",
        "Peşrev",
        "Aranağme",
        "Sazsemâîsi",
        "İlâhî",
        "Yürüksemâî",
        "Ağırsemâî",
        "Nakış",
        "Köçekçe",
        "Kâr",
        "Marş",
        "Rumeli Türküsü",
    ];
    let key = search_key(slug);
    FORMS.into_iter().find(|form| search_key(form) == key).map_or_else(|| words(slug), str::to_owned)
}
