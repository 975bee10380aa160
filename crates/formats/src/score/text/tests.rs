use crate::files::Cause;
use crate::score::testing::*;
use crate::score::{Code, Event, Format, Length, Reading, Remarks, Score, Source, Tempo, Writing};

fn column(text: &str, column: usize) -> Vec<&str> {
    text.lines().skip(1).map(|row| row.split('\t').nth(column).unwrap()).collect()
}

fn remarks_on(score: &Score, format: Format) -> String {
    let mut remarks = Remarks::default();
    score.write(format, &Writing::default(), &mut remarks).unwrap();
    remarks.lines().join("; ")
}

fn tempos(score: &Score) -> Vec<f64> {
    score.tempos().iter().map(|(_, tempo)| tempo.quarters_per_minute()).collect()
}

#[test]
fn a_symbtr_text_comes_out_as_it_went_in() {
    let score = read("a.txt", SYMBTR);
    assert_eq!(text(&score, Format::Symbtr), SYMBTR);
    assert_eq!(remarks_on(&score, Format::Symbtr), "");
}

#[test]
fn the_corpuss_own_oddities_come_out_as_they_went_in() {
    let odd = format!(
        "{}\n7\t51\tEs\tEs\t0\t0\t10\t8\t0\t30\t81\tAksaksemâî\t42\n9\t8\tDo5\tC5\t318\t318\t99\t0\t0\t101\t3\t \"a\" \t42.5\n",
        SYMBTR.lines().next().unwrap()
    );
    assert_eq!(text(&read("a.txt", odd.clone()), Format::Symbtr), odd);
}

#[test]
fn the_papers_eleven_columns_are_read_and_its_tempo_is_found() {
    let score = read("saba--turku--sofyan--bir_dalda--.txt", PAPER);
    assert_eq!(names(&score), "C5 D5b3 D5b3 C5 B4b2");
    assert_eq!((tempos(&score), score.first_usul().unwrap().cycle), (vec![90.0], Length::new(4, 4)));
    assert_eq!((&*score.heading.makam, &*score.heading.title), ("Sabâ", "Bir Dalda"));
    assert_eq!(column(&text(&score, Format::Symbtr), 8), ["667", "333", "167", "167", "667"]);
}

#[test]
fn a_symbtr_text_goes_through_mus2_with_every_cell_unchanged() {
    let score = read("a.txt", SYMBTR);
    assert_eq!(tempos(&score), [80.0, 120.0]);
    assert_eq!(text(&read("a.mu2", bytes(&score, Format::Mu2)), Format::Symbtr), SYMBTR);
}

#[test]
fn a_text_reads_the_same_however_it_was_saved() {
    let utf16: Vec<u8> = format!("\u{FEFF}{SYMBTR}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let with_commas =
        |row: &str| row.rsplit_once('\t').map(|(rest, offset)| format!("{rest}\t{}\n", offset.replace('.', ",")));
    let spreadsheet = SYMBTR.lines().filter_map(with_commas).collect::<String>().replace('\t', ";");
    for saved in [
        utf16,
        encoding_rs::WINDOWS_1254.encode(SYMBTR).0.into_owned(),
        SYMBTR.replace('\n', "\r\n\r\n").into(),
        SYMBTR.replace('\n', "\r").into(),
        format!("Gel Gönül\n\n{SYMBTR}").into(),
        SYMBTR.replace("Koma53", "KOMA53").replace("Si4", "SI4").replace("Sira", "Sıra").into(),
        spreadsheet.into(),
    ] {
        assert_eq!(text(&read("A.DAT", saved), Format::Symbtr), SYMBTR);
    }
}

#[test]
fn a_fault_is_named_with_its_file_its_line_and_its_cell() {
    for (name, text, expected) in [
        ("a.txt", SYMBTR.replacen("310", "3x0", 1), "a.txt: line 4: Koma53 is \"3x0\", but must be a whole number"),
        ("a.txt", SYMBTR.replacen("La4", "Lo4", 1), "a.txt: line 3: Nota53 is \"Lo4\""),
        ("a.txt", SYMBTR.replacen("\t1\t4\t", "\t1\t0\t", 1), "line 3: the length 1/0 divides by zero"),
        ("a.txt", SYMBTR.replacen("305", "9000", 1), "line 3: Koma53 is \"9000\""),
        ("a.txt", SYMBTR.replacen("750", "1.000", 1), "line 3: Ms is \"1.000\""),
        ("a.txt", SYMBTR.replacen("\t95\t108", "", 1), "line 3: 11 columns, where the header has 13"),
        ("a.txt", SYMBTR.replacen("Payda", "Pagda", 1), "line 1: the header has no column Payda"),
        ("a.txt", "\nDear diary\n".into(), "line 2: no SymbTr header"),
        ("a.mu2", MU2.replacen("Do5", "Du5", 1), "a.mu2: line 15: the note is \"Du5\""),
        ("a.mu2", MU2.replacen("\t72\t", "\t0\t", 1), "line 4: the tempo is \"0\""),
        ("a.notes", "A4 1 4\nA4 1\n".into(), "a.notes: line 2: the line is \"A4 1\""),
        ("a.notes", "H4 1 4\nA4 1 4\n".into(), "line 1: the name is \"H4\""),
        ("a.musicxml", "<?xml version=\"1.0\"?>".into(), "not supported: MusicXML"),
    ] {
        let message = try_read(name, text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_name_that_disagrees_with_its_number_is_reported_and_the_number_is_played() {
    let mut remarks = Remarks::default();
    let edited = SYMBTR.replacen("305", "304", 1);
    let score = Source::new("a.txt".as_ref(), edited).score(&Reading::default(), &mut remarks).unwrap();
    assert!(names(&score).starts_with("A4b1 ") && remarks.lines()[0].starts_with("line 3:"));
}

#[test]
fn a_lyric_past_the_limit_is_refused() {
    assert_eq!(try_read("a.txt", SYMBTR.replace("Gel ", &"a".repeat(2000))).unwrap_err().cause, Cause::OverLimit);
}

#[test]
fn mus2_keeps_its_heading_and_its_repeats_and_is_written_in_windows_1254() {
    let score = read("a.mu2", MU2);
    assert_eq!((&*score.heading.title, &*score.heading.genre), ("Dağ & <Deniz>", "THM"));
    assert_eq!(text(&score, Format::Mu2), MU2);
    assert!(bytes(&score, Format::Mu2).windows(5).any(|bytes| bytes == b"U\xFE\xFEak"));
}

#[test]
fn a_letter_that_mus2_cannot_read_is_reported() {
    let score = melody("A4,lyric=жa");
    assert!(text(&score, Format::Mu2).contains("\t?a\t") && remarks_on(&score, Format::Mu2).contains("Windows-1254"));
}

#[test]
fn mus2_is_played_out_for_symbtr_which_is_told_what_it_lost() {
    let score = read("a.mu2", MU2);
    let verse = "A4 B4b2 C5 D5 C5 Es A4 B4b2 C5 D5 B4b2 A4";
    let written = text(&score, Format::Symbtr);
    assert_eq!(names(&read("a.txt", written.clone())), format!("{verse} E5b2 D5 {verse}"));
    assert_eq!((column(&written, 8)[1], column(&written, 3)[2]), ("833", "B4b1"));
    assert_eq!(
        remarks_on(&score, Format::Symbtr),
        "the repeats are written out; dropped 1 Mus2 layout row, 16 second-verse lyrics, the heading (makam, title, composer)"
    );
}

#[test]
fn a_mus2_file_cut_off_in_its_last_row_gives_the_rest() {
    let mut remarks = Remarks::default();
    let cut = &MU2[..MU2.find("Re5").unwrap() + 5];
    let score = Source::new("a.mu2".as_ref(), cut).score(&Reading::default(), &mut remarks).unwrap();
    assert_eq!(names(&score), "A4 B4b2 C5");
    assert!(remarks.lines()[0].starts_with("line 16: the file is cut off"));
}

#[test]
fn gediks_table_7_is_read_and_written() {
    let list = "A4#6 1 4\nA4#6 1 16\nB4#2 3 16\nB4#3 1 2\nB4 1 4\nA4#7 1 1\n";
    let score = read("a.notes", list);
    let commas: Vec<i32> = score.notes().map(|note| note.pitch.unwrap().played.perde().0).collect();
    assert_eq!(commas, [311, 311, 316, 317, 314, 312]);
    assert_eq!(text(&score, Format::NoteList), list);
    assert_eq!(read("a.txt", format!("Ney taksimi\nPerde;Süre\n{}", list.replace(' ', ";").to_lowercase())), score);
}

#[test]
fn a_note_list_joins_ties_and_says_all_that_it_drops() {
    assert_eq!(text(&melody("D5b4,lns=100 D5b4,1/8 E5,code=8 Es"), Format::NoteList), "C5#5 3 8\nEs 1 4\n");
    assert_eq!(
        remarks_on(&read("a.txt", SYMBTR), Format::NoteList),
        "dropped 2 grace notes, 8 ornament codes, 14 lyrics, 2 usuls, 2 tempos, 1 AEU spelling, 3 marks, the LNS and velocities"
    );
}

#[test]
fn a_given_tempo_scales_the_later_ones() {
    let mut score = read("a.txt", SYMBTR);
    score.set_tempo(Tempo::quarters(40.0));
    assert_eq!(tempos(&read("a.txt", bytes(&score, Format::Symbtr))), [40.0, 60.0]);
    assert!(score.events().any(|event| matches!(event, Event::Note(note) if note.code == Code(16))));
}
