use perde_engine::notes::{NoteEvent, Performance, Sound, TimedEvent, Voice};
use perde_engine::pitch::{Frame, HOP};
use perde_engine::recognition::{Given, Melody, identify};
use perde_tuning::{Commas, Grid, Hz, Makam, Seconds, Tuning};
use quick_xml::Reader;
use quick_xml::events::Event;

use super::*;

const TONIC: Hz = Hz(220.0);

/// Notes of a second each, in commas above the tonic.
fn performance(commas: &[f64]) -> Performance {
    let mut performance = Performance::default();
    for (second, &commas) in commas.iter().enumerate() {
        let (pitch, voice, time) = (TONIC.shifted(Commas(commas)), Voice::LEAD, Seconds(second as f64));
        let sound = Sound { pitch, centre: pitch, loudness: 1.0, brightness: 0.0 };
        performance.frames.extend(vec![Frame { pitch: Some(pitch), ..Frame::SILENT }; (1.0 / HOP.0) as usize]);
        performance.events.push(TimedEvent { time, event: NoteEvent::Start { voice, sound, velocity: 1.0 } });
        performance
            .events
            .push(TimedEvent { time: time + Seconds(1.0), event: NoteEvent::End { voice, slurred: false } });
    }
    performance
}

fn ussak() -> Tuning<'static> {
    Tuning { tonic: TONIC, makam: Makam::parse("ussak"), grid: Grid::Makam }
}

fn assert_well_formed(svg: &str) {
    let mut reader = Reader::from_str(svg);
    while !matches!(reader.read_event().unwrap(), Event::Eof) {}
    assert!(svg.ends_with("</svg>\n") && !svg.contains("NaN") && !svg.contains("inf"));
}

#[test]
fn each_note_is_drawn_once_and_named_beside_its_lane() {
    let svg = transcription(&performance(&[22.0, 13.0, 7.0, 0.0]), &ussak(), "take");
    assert_well_formed(&svg);
    // The legend has a fifth.
    assert_eq!(svg.matches(r#"stroke-width="5""#).count(), 5);
    for name in ["nevâ", "çargâh", "segâh", "dügâh"] {
        assert_eq!(svg.matches(&format!(">{name}<")).count(), 2, "{name}");
    }
}

#[test]
fn a_long_performance_runs_on_in_rows_to_its_last_second() {
    let svg = transcription(&performance(&[0.0, 13.0].repeat(35)), &ussak(), "take");
    assert_eq!(svg.matches("<rect x=").count(), 7);
    assert!(svg.contains(">1:10<"));
}

#[test]
fn an_empty_performance_with_an_awkward_title_is_still_a_picture() {
    let svg = transcription(&Performance::default(), &Tuning::default(), "<Şarkı & \u{1}>");
    assert_well_formed(&svg);
    assert!(svg.contains("&lt;Şarkı &amp; \u{FFFD}&gt;"));
}

#[test]
fn the_histogram_says_how_far_each_perde_is_from_theory() {
    let melody = Melody::from_frames(&performance(&[22.0, 13.0, 6.5, 0.0]).frames);
    let found = identify(&melody, Given { tonic: Some(TONIC), makam: ussak().makam }).unwrap();
    let svg = histogram(&melody, &found, "take");
    assert_well_formed(&svg);
    assert!(svg.contains(">segâh -1.5<") && svg.contains(">nevâ +0.0<"));
}
