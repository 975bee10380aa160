use crate::files::Cause;
use crate::score::testing::*;
use crate::score::{Format, Notation, Remarks, Score, Usul, Writing};

fn page(makam: &str, usul: &str, notes: &str) -> Score {
    let mut score = melody(notes);
    (score.heading.makam, score.heading.usul) = (makam.to_owned(), Usul::parse(usul));
    score
}

fn xml(score: &Score) -> String {
    text(score, Format::MusicXml)
}

/// What stands inside each element of this name.
fn all<'a>(xml: &'a str, name: &str) -> Vec<&'a str> {
    let (open, close) = (format!("<{name}"), format!("</{name}>"));
    let elements = xml.split(&open).skip(1).filter(|rest| rest.starts_with(['>', ' ']));
    elements.map(|rest| rest.split_once('>').unwrap().1.split_once(&close).unwrap().0).collect()
}

/// Each note's accidental, or a dash.
fn signs(xml: &str) -> Vec<&str> {
    all(xml, "note").into_iter().map(|note| all(note, "accidental").pop().unwrap_or("-")).collect()
}

/// Each bar's length in quarters.
fn bars(xml: &str) -> Vec<f64> {
    let number = |text: &str| text.parse::<f64>().unwrap();
    let quarters = |bar| all(bar, "duration").into_iter().map(number).sum::<f64>() / number(all(xml, "divisions")[0]);
    all(xml, "measure").into_iter().map(quarters).collect()
}

#[test]
fn alter_is_the_played_pitch_in_semitones_and_the_sign_is_the_drawn_one() {
    let xml = xml(&page("buselik", "sofyan", "B4b2 D5b3 A4"));
    assert_eq!(all(&xml, "alter"), ["-0.45283", "-0.679245"]);
    assert_eq!(signs(&xml), ["quarter-flat", "slash-flat", "-"]);
}

#[test]
fn a_plain_sharp_or_flat_is_a_semitone_unless_the_exact_pitch_is_asked_for() {
    let score = page("hicaz", "sofyan", "C5#4 B4b5 B4b4");
    assert_eq!(all(&xml(&score), "alter"), ["1", "-1", "-0.90566"]);
    assert!(all(&xml(&score), "key-alter").contains(&"1"));
    let exact =
        score.write(Format::MusicXml, &Writing { exact_alter: true, ..Writing::default() }, &mut Remarks::default());
    assert_eq!(all(&String::from_utf8(exact.unwrap()).unwrap(), "alter"), ["0.90566", "-1.132075", "-0.90566"]);
}

/// They lie 5, 17 and 7 commas above A: 113.21, 384.91 and 158.49 cents.
#[test]
fn musescore_gets_the_nearest_key_and_the_rest_as_its_tuning() {
    let mscx = text(&page("hicaz", "sofyan", "A4 B4b4 C5#4 B4b2"), Format::MuseScore);
    assert_eq!(all(&mscx, "pitch"), ["69", "70", "73", "71"]);
    assert_eq!(all(&mscx, "tuning"), ["0.00", "13.21", "-15.09", "-41.51"]);
}

#[test]
fn each_aeu_accidental_has_its_own_sign() {
    let xml = xml(&page("buselik", "sofyan", "F5#1 F5#4 F5#5 F5#8 E5b1 E5b4 E5b5 C5b8"));
    let sharps = ["quarter-sharp", "sharp", "slash-quarter-sharp", "slash-sharp"];
    assert_eq!(signs(&xml), [sharps, ["quarter-flat", "slash-flat", "flat", "double-slash-flat"]].concat());
}

#[test]
fn folk_notation_numbers_the_commas_that_are_played() {
    let writing = Writing { notation: Notation::Folk, ..Writing::default() };
    let score = page("ussak", "sofyan", "B4b2 F5#3 D5b3 B4b5");
    let xml = String::from_utf8(score.write(Format::MusicXml, &writing, &mut Remarks::default()).unwrap()).unwrap();
    assert_eq!((all(&xml, "key-accidental"), signs(&xml)), (vec!["flat-2"], vec!["-", "sharp-3", "flat-3", "flat"]));
    assert!(xml.contains(r#"<accidental smufl="accidental3CommaSharp">"#));
}

#[test]
fn a_sign_is_drawn_only_where_it_differs_from_the_signature_or_the_bar() {
    let xml = xml(&page("hicaz", "sofyan", "B4b4 F5 F5 F5#4 F5 C5#4"));
    assert_eq!(all(&xml, "key-accidental"), ["slash-flat", "sharp", "sharp"]);
    assert_eq!(signs(&xml), ["-", "natural", "-", "sharp", "natural", "-"]);
}

#[test]
fn bars_follow_the_usul_and_a_note_across_the_line_is_tied() {
    let xml = xml(&page("rast", "aksak", "G4,1/1 A4,1/2 G4,3/4"));
    assert_eq!((all(&xml, "beats"), all(&xml, "beat-type"), bars(&xml)), (vec!["9"], vec!["8"], vec![4.5, 4.5]));
    assert_eq!(all(&xml, "type"), ["whole", "eighth", "quarter", "half"]);
    assert_eq!([r#"<tied type="start"/>"#, r#"<tied type="stop"/>"#].map(|tie| xml.matches(tie).count()), [1, 1]);
}

#[test]
fn the_sample_has_full_bars_a_triplet_graces_and_ornaments() {
    let xml = xml(&read("a.txt", SYMBTR));
    assert_eq!(bars(&xml), [4.5, 4.5, 4.5, 3.0, 3.0]);
    assert_eq!(all(&xml, "actual-notes"), ["3"; 3]);
    assert_eq!(all(&xml, "words"), ["Aksak", "’", "uşşak@mi", "Yürüksemâî", "TESLİM"]);
    for (element, count) in
        [("<tuplet ", 2), ("<grace ", 2), ("<trill-mark", 1), ("<turn", 1), ("<slide ", 2), ("<tie ", 4)]
    {
        assert_eq!(xml.matches(element).count(), count, "{element}");
    }
}

#[test]
fn eighths_are_beamed_in_the_usuls_own_groups() {
    let xml = xml(&page("rast", "aksak", &"G4,1/8 ".repeat(9)));
    assert_eq!(all(&xml, "beam").join(" "), "begin end begin end begin end begin continue end");
}

#[test]
fn a_long_usul_is_cut_into_bars_with_dashed_lines_inside_its_cycle() {
    let xml = xml(&page("rast", "nimdevir", &"G4 ".repeat(22)));
    assert_eq!(bars(&xml), [4.0, 4.0, 4.0, 6.0, 4.0]);
    assert_eq!(all(&xml, "bar-style"), ["dashed", "dashed", "dashed", "light-heavy"]);
    assert_eq!(all(&xml, "words"), ["Nîmdevir (18/4)"]);
}

#[test]
fn free_rhythm_has_no_time_signature_no_bar_lines_and_no_ties() {
    let xml = xml(&page("rast", "free", "G4,3/4 F5,1/2 F5#4,3/4 F5,3/4"));
    assert!(xml.contains("<senza-misura/>") && !xml.contains("<tie"));
    assert_eq!(all(&xml, "bar-style"), ["none", "light-heavy"]);
    assert_eq!(signs(&xml), ["-", "natural", "sharp", "natural"]);
}

#[test]
fn trailing_spaces_become_hyphens_and_line_ends() {
    let xml = xml(&melody("A4,lyric=Gel_ A4,lyric=gö A4 A4,lyric=nü A4,lyric=lüm__"));
    assert_eq!(all(&xml, "syllabic"), ["single", "begin", "middle", "end"]);
    assert_eq!((all(&xml, "text"), xml.matches("<end-line/>").count()), (vec!["Gel", "gö", "nü", "lüm"], 1));
}

#[test]
fn a_second_verse_is_printed_under_the_first() {
    assert!(all(&xml(&read("a.mu2", MU2)), "text").starts_with(&["Dağ", "Kuş", "ba", "u"]));
}

#[test]
fn lyrics_and_titles_stay_text() {
    let mut score = melody("A4,lyric=]]><b>&\u{1}x");
    score.heading.title = "</work>\"'".to_owned();
    let xml = xml(&score);
    assert_eq!(all(&xml, "text"), ["]]&gt;&lt;b&gt;&amp; x"]);
    assert_eq!(all(&xml, "work-title"), ["&lt;/work&gt;&quot;&apos;"]);
}

#[test]
fn a_page_without_end_is_refused() {
    let score = page("rast", "1/32", "G4,20000/1");
    let error = score.write(Format::MusicXml, &Writing::default(), &mut Remarks::default()).unwrap_err();
    assert_eq!(error.cause, Cause::OverLimit);
}
