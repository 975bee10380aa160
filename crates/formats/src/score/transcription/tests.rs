use perde_tuning::{Commas, Grid, Makam};

use super::*;
use crate::score::testing::{lengths, melody, names};

fn in_makam(makam: &str) -> Transcription<'static> {
    Transcription { tuning: Tuning { makam: Makam::parse(makam), ..Tuning::default() }, ..Default::default() }
}

/// From −1 to 1, with no pattern that a beat or a grid could follow.
fn scatter(index: usize) -> f64 {
    ((index as f64 * 12.9898 + 1.0).sin() * 43758.5453).rem_euclid(1.0) * 2.0 - 1.0
}

/// Plays a page at a tempo, as a player who misses each onset and each pitch by up to so much.
fn perform(page: &str, known: &Transcription, quarters: f64, (seconds, commas): (f64, f64)) -> Vec<Heard> {
    let time = |wholes| Seconds(1.0) + Tempo::quarters(quarters).time(wholes);
    let play = |(index, note): (usize, crate::score::playing::Struck)| Heard {
        onset: time(note.start) + Seconds(seconds * scatter(index)),
        offset: time(note.end),
        pitch: known.tuning.sounding(note.perde).shifted(Commas(commas * scatter(index + 1000))),
        velocity: 0.5,
        is_corrected: false,
    };
    melody(page).struck().into_iter().enumerate().map(play).collect()
}

fn write(known: &Transcription, notes: Vec<Heard>) -> Score {
    known.of_notes(notes, &mut Remarks::default()).unwrap()
}

fn pitched(score: &Score) -> String {
    names(score).split(' ').filter(|name| *name != "Es").collect::<Vec<_>>().join(" ")
}

/// Notes that touch, each given as commas above the tonic and seconds.
fn slurred(notes: &[(f64, f64)]) -> Vec<Heard> {
    let next = |now: &mut f64, &(commas, seconds): &(f64, f64)| {
        *now += seconds;
        let pitch = Tuning::default().tonic.shifted(Commas(commas));
        Some(Heard { onset: Seconds(*now - seconds), offset: Seconds(*now), pitch, velocity: 0.5, is_corrected: false })
    };
    notes.iter().scan(0.0, next).collect()
}

/// Two cycles of aksak.
const AKSAK: &str = "A4 B4b2,1/8 C5,1/8 D5 E5 D5,1/8 C5,3/16 B4b2,1/16 C5,1/8 D5,1/16 C5,1/16 B4b2 A4 Es,1/8 ";

#[test]
fn a_steady_performance_gives_back_its_tempo_its_bars_and_its_values() {
    let (known, page) = (in_makam("ussak"), AKSAK.repeat(4));
    let score = write(&known, perform(&page, &known, 84.0, (0.02, 0.0)));
    assert_eq!((names(&score), lengths(&score)), (names(&melody(&page)), lengths(&melody(&page))));
    assert_eq!(
        (score.first_tempo(), score.first_usul().unwrap().cycle),
        (Some(Tempo::quarters(84.0)), Length::new(9, 8))
    );
}

#[test]
fn a_performance_that_slows_down_keeps_its_values() {
    let (known, page) = (in_makam("ussak"), AKSAK.repeat(4));
    let mut notes = perform(&page, &known, 90.0, (0.01, 0.0));
    let slowed = |time: Seconds| Seconds(time.0 + 0.004 * time.0 * time.0);
    notes.iter_mut().for_each(|note| (note.onset, note.offset) = (slowed(note.onset), slowed(note.offset)));
    assert_eq!(lengths(&write(&known, notes)), lengths(&melody(&page)));
}

#[test]
fn a_given_tempo_and_usul_are_kept() {
    let known = Transcription { tempo: Some(Tempo::quarters(42.0)), usul: Usul::parse("aksak"), ..in_makam("ussak") };
    let score = write(&known, perform(AKSAK, &known, 84.0, (0.01, 0.0)));
    assert!(lengths(&score).contains("1/8 1/16 1/16 1/8 1/8 1/16 3/32 1/32"), "{}", lengths(&score));
    assert_eq!((score.first_tempo(), score.first_usul()), (known.tempo, known.usul.as_ref()));
}

#[test]
fn a_projects_tempo_is_taken_only_if_the_performer_kept_to_it() {
    let notes = perform(&AKSAK.repeat(4), &in_makam("ussak"), 84.5, (0.01, 0.0));
    let tempo = |backing| {
        let known = Transcription { backing: Some(Tempo::quarters(backing)), ..in_makam("ussak") };
        write(&known, notes.clone()).first_tempo().unwrap().per_minute
    };
    assert_eq!(tempo(84.5), 84.5);
    assert!((tempo(103.0) - 84.5).abs() <= 0.5, "{}", tempo(103.0));
}

#[test]
fn a_taksim_has_no_bars_and_plain_values() {
    let notes: Vec<_> = (0..60).map(|n| ([0.0, 7.0, 13.0, 22.0][n % 4], 0.4 * (1.4 * scatter(n)).exp())).collect();
    let score = write(&in_makam("ussak"), slurred(&notes));
    assert!(score.first_usul().unwrap().is_free());
    assert!(score.notes().all(|note| [1, 3].contains(&note.length.count) && note.length.unit <= 16));
}

#[test]
fn a_clean_performance_gives_back_every_comma_of_its_score() {
    let page = "A4 B4b2 C5 B4b1 D5 E5b3 F5#3 G5 F5 E5 D5 C5 B4b5 B4b2 A4";
    for grid in [Grid::Makam, Grid::Commas53] {
        let mut known = in_makam("ussak");
        known.tuning.grid = grid;
        assert_eq!(pitched(&write(&known, perform(page, &known, 70.0, (0.0, 0.15)))), page);
    }
}

#[test]
fn a_singer_is_spelled_from_the_scale_except_on_the_53_grid() {
    let (mut known, page) = (in_makam("hicaz"), "A4 B4b4 C5#4 D5 E5 D5 C5#4 B4b4 ".repeat(5));
    let notes = perform(&page, &known, 70.0, (0.0, 1.8));
    assert_eq!(pitched(&write(&known, notes.clone())), page.trim());
    known.tuning.grid = Grid::Commas53;
    let played = notes.iter().map(|note| known.tuning.perde(note.pitch));
    assert!(write(&known, notes.clone()).notes().filter_map(|note| Some(note.pitch?.played.perde())).eq(played));
}

#[test]
fn a_singers_modulation_is_written_once_it_is_insisted_on() {
    let (known, home) = (in_makam("ussak"), "A4 B4b2 C5 D5 C5 B4b2 ".repeat(4));
    let sung = |away: &str| pitched(&write(&known, perform(&format!("{home}{away}"), &known, 70.0, (0.0, 1.0))));
    assert!(sung("C5#4 D5 C5#4 D5 C5#4 D5 C5#4 D5").ends_with("C5#4 D5 C5#4 D5"));
    assert!(!sung("C5#4,1/16 D5").contains("C5#4"));
}

#[test]
fn the_tonic_is_written_as_the_makams_karar() {
    for (makam, karar) in [("rast", "G4"), ("segah", "B4b1"), ("acemasiran", "F4"), ("none", "A4")] {
        assert_eq!(pitched(&write(&in_makam(makam), slurred(&[(0.0, 1.0)]))), karar);
    }
}

#[test]
fn slips_slides_and_waverings_are_absorbed() {
    let notes =
        [(0.3, 0.5), (9.0, 0.03), (13.4, 0.5), (66.0, 0.1), (12.6, 0.3), (17.5, 0.09), (23.2, 0.3), (21.0, 0.3)];
    assert_eq!(pitched(&write(&in_makam("ussak"), slurred(&notes))), "A4 C5 C5 D5");
}

#[test]
fn a_tiny_silence_is_no_rest_and_a_breath_is() {
    let known = Transcription { tempo: Some(Tempo::quarters(60.0)), usul: Usul::parse("sofyan"), ..in_makam("ussak") };
    let score = write(&known, perform("A4,lns=88 C5,lns=88 D5 Es A4,1/1", &known, 60.0, (0.0, 0.0)));
    assert_eq!(names(&score), "A4 C5 D5 Es A4");
}

#[test]
fn no_notes_make_an_empty_score() {
    assert_eq!(write(&in_makam("rast"), Vec::new()).notes().count(), 0);
}
