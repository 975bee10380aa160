//! `perde transcribe`

use std::path::{Path, PathBuf};

use clap::Args;
use perde_engine::chords::ChordModel;
use perde_engine::editing::{self, NoteValue, ShapedNote};
use perde_engine::recognition::Melody;
use perde_engine::settings::PERCENTAGE;
use perde_engine::{Lookahead, Performance, Transitions, Voices};
use perde_formats::export::{self, Format};
use perde_formats::files::refuse_overwriting;
use perde_formats::midi::TempoMap;
use perde_formats::score::Tempo;
use perde_tuning::{Grid, Tuning};

use super::chords::{self, ChordArgs};
use super::input::{self, InputArgs};
use super::options::{self, Choice, GridChoice, KararArgs, MidiArgs, number};
use super::score_options::{PageArgs, report};
use super::{Failure, batch, cautions, console, karar};

/// Turn audio, a pitch track or a table of notes into notes: MIDI, a table, a score or a picture
#[derive(Args)]
#[command(after_help = "\
Examples:
  perde transcribe taksim.wav -o taksim.mid
  perde transcribe vocal.flac -o vocal.mid --tonic A3 --makam hicaz --tempo 96 --expression 100
  perde transcribe solo.wav -o solo.mid --tonic D4 --grid arabic/bayati --follow-tonic on
  perde transcribe baglama.wav -o baglama.mid --strings on
  perde transcribe kanun.wav -o kanun.mid --poly
  perde transcribe song.wav -o song.musicxml --makam ussak --usul aksak
  perde transcribe recordings -o notes --to csv
  perde transcribe melody.pitch --hop 128/44100 -o melody.mid")]
pub struct Transcribe {
    /// Audio files, pitch tracks, or folders of them
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The file to write, whose extension chooses the format; a folder for several inputs; - is standard output
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
    /// The format, whatever the extension [default for a folder: mid]
    #[arg(long, value_name = "FORMAT", value_parser = Choice::of(Format::NAMES))]
    to: Option<Format>,
    /// Quarter notes a minute. A .mid keeps the recording's own times in a project at this tempo [default: 120, or
    /// for a score an estimate]
    #[arg(long, value_name = "BPM", value_parser = number(TempoMap::RANGE))]
    tempo: Option<f64>,
    /// Move each onset and end to this note value at --tempo, counted from time 0; t is a triplet
    #[arg(long, alias = "quantize", value_name = "VALUE", value_parser = Choice::<NoteValue>::named(), default_value = "off")]
    quantise: NoteValue,
    /// How much of the way --quantise moves them
    #[arg(long, value_name = "0..100", value_parser = number(PERCENTAGE), default_value = "100")]
    strength: f64,
    #[command(flatten)]
    karar: KararArgs,
    /// What notes snap to: 53, aeu, folk, makam, performed, off, N equal steps, a scale such as arabic/rast, or a
    /// .scl file. An .ascl, or the .kbm beside a .scl, gives the tonic too
    #[arg(long, value_parser = GridChoice::parse, default_value = "makam", help_heading = "Tuning")]
    grid: GridChoice,
    /// Name one voice's notes against the karar as the singer now has it, and sound them on the tonic's grid
    #[arg(long, value_name = "on|off", value_parser = Choice::of(&[("on", true), ("off", false)]), default_value = "off", action = clap::ArgAction::Set, hide_possible_values = true, help_heading = "Tuning")]
    follow_tonic: bool,
    /// 0 holds each note at its centre; 100 gives back all its vibrato and slides
    #[arg(long, value_name = "0..100", value_parser = number(PERCENTAGE), default_value = "0", help_heading = "Notes")]
    expression: f64,
    /// How readily a change becomes a new note
    #[arg(long, value_name = "0..100", value_parser = number(PERCENTAGE), default_value = "50", help_heading = "Notes")]
    sensitivity: f64,
    /// While a note's perde is not yet known, glide follows the voice and step waits; a whole file knows every note
    #[arg(long, value_parser = Choice::<Transitions>::named(), default_value = "glide", help_heading = "Notes")]
    transitions: Transitions,
    /// How far ahead to look before deciding, up to 200 ms; 0 is what the plugin plays live
    #[arg(long, value_name = "MS", value_parser = options::lookahead, default_value = "whole", help_heading = "Notes")]
    lookahead: Lookahead,
    #[command(flatten)]
    chords: ChordArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    midi: MidiArgs,
    #[command(flatten)]
    page: PageArgs,
}

impl Transcribe {
    pub fn run(mut self) -> Result<(), Failure> {
        let format = batch::output_format(&self.inputs, &self.out, self.to, Format::of_path(&self.out), Format::NAMES)?
            .unwrap_or(Format::Midi);
        self.midi.warn_of_drums();
        let mut scale = None;
        let (grid, tonic) = self.grid.load(&mut scale)?;
        self.karar.tonic.0 = self.karar.tonic.0.or(tonic);
        let model = self.chords.load()?;
        let work = |input: &_, output: &_| self.transcribe(input, output, grid, format, model.as_ref());
        input::with_kinds(|kinds| batch::convert(&self.inputs, kinds, &self.out, format.extension(), work))
    }

    fn transcribe(
        &self,
        input: &Path,
        output: &Path,
        grid: Option<Grid>,
        format: Format,
        model: Option<&ChordModel>,
    ) -> Result<(), Failure> {
        refuse_overwriting(output, &self.grid.files())?;
        refuse_overwriting(output, self.chords.dictionary.as_slice())?;
        let (mut performed, mut settings) = (None, self.input.settings());
        (settings.expression, settings.sensitivity) = (self.expression as f32 / 100.0, self.sensitivity as f32 / 100.0);
        (settings.transitions, settings.follow_tonic) = (self.transitions, self.follow_tonic);
        settings.voices = if model.is_some() { Voices::Poly } else { Voices::Mono };
        let recording = match model {
            Some(model) => chords::listen(input, self.input, model, self.lookahead, &settings)?,
            None => self.input.read(input, self.lookahead, &settings)?.into_recording(),
        };
        let (performance, tuning) = recording.perform_in(self.lookahead, &settings, |frames| {
            self.given_tuning(grid, format).unwrap_or_else(|| {
                let steadied = self.follow_tonic.then(|| karar::without_drift(frames, self.karar.given())).flatten();
                let melody = steadied.map_or_else(|| Melody::from_frames(frames), |(melody, _)| melody);
                karar::find(input, &melody, self.karar.given(), (grid, format), &mut performed)
            })
        });
        if model.is_none() {
            cautions::warn_of_range(input, &performance.frames, settings.source);
        }
        if tuning.grid != Grid::Off {
            cautions::warn_of_drift(input, &performance.frames, &settings.with_tuning(tuning));
        }
        if performance.events.is_empty() {
            console::warn(format_args!("{}: no notes were heard, so the result is empty", input.display()));
        }
        let title = input.file_stem().unwrap_or_default().to_string_lossy();
        let tempo = self.tempo.map(TempoMap::steady);
        let performance = self.quantised(input, performance, &tempo.clone().unwrap_or_default(), model.is_some());
        let PageArgs { usul, notation, exact_alter } = self.page.clone();
        let page = export::Page { tempo: self.tempo.map(Tempo::quarters), usul, notation, exact_alter };
        let options = export::Options { title: &title, tuning, midi: self.midi.options(&tuning), tempo, page };
        let exported = export::export(&performance, format, &options).map_err(|error| error.in_file(input))?;
        report(input, &exported.remarks);
        console::write_to(output, |out| out.write_all(&exported.bytes))
    }

    fn quantised(&self, input: &Path, performance: Performance, tempo: &TempoMap, has_chords: bool) -> Performance {
        if self.quantise == NoteValue::Off {
            return performance;
        }
        let notes = editing::shapes(&performance.events);
        let has_chords = has_chords || notes.array_windows().any(|[last, next]| last.span.overlaps(next.span));
        let placed =
            ShapedNote::placed(&notes, &self.quantise.places(&notes, has_chords, tempo, self.strength / 100.0));
        if placed.len() < notes.len() {
            let (input, left) = (input.display(), notes.len() - placed.len());
            console::warn(format_args!(
                "{input}: left out {left} of its notes, which fell on the same point as a longer one"
            ));
        }
        editing::perform(&placed, &performance.frames)
    }

    /// What was given, if that is all that this output needs.
    fn given_tuning<'a>(&self, grid: Option<Grid<'a>>, format: Format) -> Option<Tuning<'a>> {
        let (given, grid) = (self.karar.given(), grid?);
        let names_notes = format != Format::Midi || self.midi.is_written();
        let needs_makam = names_notes || matches!(grid, Grid::Makam | Grid::Aeu24 | Grid::Folk17);
        let needs_tonic = names_notes || grid != Grid::Off;
        let tuning = Tuning { tonic: given.tonic.unwrap_or(Tuning::default().tonic), makam: given.makam, grid };
        ((given.tonic.is_some() || !needs_tonic) && (given.makam.is_some() || !needs_makam)).then_some(tuning)
    }
}
