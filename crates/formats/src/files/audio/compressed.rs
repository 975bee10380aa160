//! FLAC, MP3, AAC, ALAC, Vorbis, Opus and the rest, through Symphonia, lined up with the recording's own time.

use std::io::{ErrorKind, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::meta::MetadataOptions;

use super::codec::Codec;
use super::shared::SharedFile;
use super::{Damage, Decode, FileError, Shape, mp4};

/// For a file that does not state its delay: LAME's 576 frames and the decoder's 529.
const USUAL_MP3_DELAY_FRAMES: u64 = 1105;
/// The delay of the filter bank of MPEG's layers 1 and 2, there and back.
const MP2_DELAY_FRAMES: u64 = 481;
/// For a file that does not state its delay: the one block that every AAC encoder needs.
const LEAST_AAC_DELAY_FRAMES: u64 = 1024;
/// For a file that does not state its delay: that of libopus.
const USUAL_OPUS_DELAY_FRAMES: u64 = 312;
/// A stream this bad is not audio, or is past saving. Fewer would give up on a scratch; more makes refusal slow.
const MAX_BAD_PACKETS_IN_A_ROW: u64 = 500;
/// Ending this much before the stated length is truncation. Less can be the encoder's padding.
const SHORTFALL_SECONDS: f64 = 0.1;
const SILENT_BLOCK_FRAMES: u64 = 4096;

pub struct Compressed {
    file: SharedFile,
    format: Box<dyn FormatReader>,
    track: Track,
    codec: Codec,
    shape: Shape,
    /// Decoded ahead, since only a decoded packet tells the true rate and channels.
    first_block: Option<Vec<f32>>,
    /// The length of the last good packet, which a damaged one is taken to share.
    packet_samples: usize,
    last_packet: Box<[u8]>,
    /// The time of the first packet, in seconds.
    first_time: Option<f64>,
    /// The silence still to be given before the audio, and the frames still to be left out of it.
    frames_to_wait: u64,
    frames_to_skip: u64,
    frames_decoded: u64,
    bad_in_a_row: u64,
    ended: bool,
    damage: Damage,
}

impl Compressed {
    /// Reads the stream that begins `start` bytes into the file.
    pub fn new(source: Box<dyn MediaSource>, start: u64) -> Result<Self, FileError> {
        let file = SharedFile::new(source, start);
        let attempt = |file| guarded(|| Self::open(file));
        // Symphonia refuses a file that is shorter than its header says, unless it takes it for a live stream.
        let has_sound = |attempt: &Result<Self, _>| attempt.as_ref().is_ok_and(|this| this.frames_decoded > 0);
        let whole = attempt(file.clone());
        match (!has_sound(&whole)).then(|| attempt(file.as_live())).filter(has_sound) {
            Some(Ok(salvaged)) => Ok(Self { damage: Damage { truncated: true, ..salvaged.damage }, ..salvaged }),
            _ => whole,
        }
    }

    fn open(mut file: SharedFile) -> Result<Self, FileError> {
        let described = mp4::tracks(&mut file);
        // Symphonia gives up on a file whose picture it cannot parse, and passes over a codec whose name it does not know.
        let mut file =
            file.hiding(described.iter().filter(|track| !track.is_sound).map(|track| track.codec.1).collect());
        file.rewind()?;
        let stream = MediaSourceStream::new(Box::new(file.clone()), Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), stream, FormatOptions::default(), MetadataOptions::default())
            .map_err(describe)?;
        let (track, codec_id, codec) = audio_track(format.as_ref(), &described)?;
        let has_picture = format.first_track(TrackType::Video).is_some();
        let is_length_guessed = codec_id == CODEC_ID_MP3 && track.delay.is_none();
        // The first packet will say better, if there is one.
        let shape =
            Shape { sample_rate: 48_000.0, channels: 1, frames: track.num_frames.filter(|_| !is_length_guessed) };
        let mut this = Self {
            file,
            format,
            track,
            codec,
            shape,
            first_block: None,
            packet_samples: 0,
            last_packet: Box::default(),
            first_time: None,
            frames_to_wait: 0,
            frames_to_skip: 0,
            frames_decoded: 0,
            bad_in_a_row: 0,
            ended: false,
            damage: Damage::default(),
        };
        let mut block = Vec::new();
        this.decode(&mut block)?;
        if block.is_empty() && (this.damage.bad_packets > 0 || this.damage.truncated || this.shape.frames.is_none()) {
            return Err(FileError::malformed("not audio, or too damaged to decode"));
        }
        this.first_block = Some(block);
        let edit = described.iter().find(|track| track.id == this.track.id).and_then(|track| track.edit);
        let pause = edit.map(|edit| edit.pause).or(this.first_time.filter(|_| has_picture)).unwrap_or(0.0);
        this.frames_to_wait = (pause * this.shape.sample_rate).round() as u64;
        this.shape.check_length(this.frames_to_wait)?;
        this.frames_to_skip = this.delay_frames(codec_id, edit.map(|edit| edit.skip));
        Ok(this)
    }

    /// The encoder's delay, as far as the decoder has not removed it already.
    fn delay_frames(&mut self, codec: AudioCodecId, edit_seconds: Option<f64>) -> u64 {
        let edit = edit_seconds.map(|seconds| (seconds * self.shape.sample_rate).round() as u64);
        let stated = self.track.delay.map(u64::from).filter(|&frames| frames > 0);
        if let Codec::Opus { delay_frames, .. } = self.codec {
            return edit.or(delay_frames).or(stated).unwrap_or(USUAL_OPUS_DELAY_FRAMES);
        }
        match codec {
            // A track that starts late has been placed with its delay allowed for.
            CODEC_ID_AAC if self.frames_to_wait > 0 => edit.unwrap_or(0),
            CODEC_ID_AAC => {
                edit.filter(|&frames| frames > 0).or(self.itunes_delay()).or(stated).unwrap_or(LEAST_AAC_DELAY_FRAMES)
            }
            CODEC_ID_MP3 if stated.is_none() => edit.unwrap_or(USUAL_MP3_DELAY_FRAMES),
            CODEC_ID_MP1 | CODEC_ID_MP2 => edit.unwrap_or(MP2_DELAY_FRAMES),
            _ => edit.unwrap_or(0),
        }
    }

    /// Apple's encoders state the delay as the second hexadecimal number of a tag.
    fn itunes_delay(&mut self) -> Option<u64> {
        let metadata = self.format.metadata();
        let tag = metadata.current()?.media.tags.iter().find(|tag| tag.raw.key.ends_with("iTunSMPB"))?;
        u64::from_str_radix(tag.raw.value.to_string().split_whitespace().nth(1)?, 16).ok()
    }

    /// Fills `block` from the next packet that gives any sound.
    fn decode(&mut self, block: &mut Vec<f32>) -> Result<(), FileError> {
        block.clear();
        while block.is_empty() && !self.ended {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(Some(packet)) => {
                    let time = || Some(self.track.time_base?.calc_time(packet.pts)?.as_secs_f64());
                    self.first_time = self.first_time.or_else(time);
                    match self.codec.decode(&packet, block).map_err(describe)? {
                        Some((rate, channels)) => self.accept((rate.into(), channels), block)?,
                        None => self.replace_bad_packet(block)?,
                    }
                    self.last_packet = packet.data;
                }
                Ok(None) => {
                    let is_bare_frame = self.last_packet.first() == Some(&0xFF);
                    let is_cut = is_bare_frame && self.file.is_cut_after(&self.last_packet)?;
                    self.end(is_cut);
                }
                // The next link of a chained Ogg file.
                Err(Error::ResetRequired) => (self.track, _, self.codec) = audio_track(self.format.as_ref(), &[])?,
                Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => self.end(true),
                Err(Error::DecodeError(_)) if self.frames_decoded > 0 => self.end(true),
                Err(error) => return Err(describe(error)),
            }
        }
        self.frames_decoded += (block.len() / self.shape.channels.max(1)) as u64;
        Ok(())
    }

    fn accept(&mut self, (sample_rate, channels): (f64, usize), block: &[f32]) -> Result<(), FileError> {
        if self.frames_decoded == 0 {
            self.shape = Shape { sample_rate, channels, ..self.shape };
        } else if (sample_rate, channels) != (self.shape.sample_rate, self.shape.channels) {
            return Err(FileError::unsupported("audio whose sample rate or channels change part-way"));
        }
        self.packet_samples = block.len();
        self.bad_in_a_row = 0;
        Ok(())
    }

    /// Silence takes the packet's place, so that what follows stays on time.
    fn replace_bad_packet(&mut self, block: &mut Vec<f32>) -> Result<(), FileError> {
        self.damage.bad_packets += 1;
        self.bad_in_a_row += 1;
        if self.bad_in_a_row > MAX_BAD_PACKETS_IN_A_ROW {
            return Err(FileError::malformed("not audio, or too damaged to decode"));
        }
        block.resize(self.packet_samples, 0.0);
        Ok(())
    }

    fn end(&mut self, abruptly: bool) {
        let missing = self.shape.frames.map_or(0, |frames| frames.saturating_sub(self.frames_decoded));
        self.damage.truncated |= abruptly || missing as f64 > SHORTFALL_SECONDS * self.shape.sample_rate;
        self.ended = true;
    }
}

impl Decode for Compressed {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<(), FileError> {
        if self.frames_to_wait > 0 {
            let frames = self.frames_to_wait.min(SILENT_BLOCK_FRAMES);
            self.frames_to_wait -= frames;
            block.clear();
            block.resize(frames as usize * self.shape.channels, 0.0);
            return Ok(());
        }
        loop {
            match self.first_block.take() {
                Some(first) => *block = first,
                None => guarded(|| self.decode(block))?,
            }
            let skipped = self.frames_to_skip.min((block.len() / self.shape.channels) as u64);
            self.frames_to_skip -= skipped;
            block.drain(..skipped as usize * self.shape.channels);
            if !block.is_empty() || self.ended {
                return Ok(());
            }
        }
    }

    fn damage(&self) -> Damage {
        self.damage
    }
}

/// The default track if it can be decoded, or else the first that can: a phone may put its own codec beside AAC.
fn audio_track(format: &dyn FormatReader, described: &[mp4::Track]) -> Result<(Track, AudioCodecId, Codec), FileError> {
    let open = |track: &Track| {
        let parameters = track.codec_params.as_ref()?.audio()?;
        Some(Codec::new(parameters, track.delay.is_some()).map(|codec| (track.clone(), parameters.codec, codec)))
    };
    let mut attempts = format.default_track(TrackType::Audio).into_iter().chain(format.tracks()).filter_map(open);
    let first = attempts.next().unwrap_or_else(|| {
        let name = match described.iter().find(|track| track.is_sound).map(|track| &track.codec.0) {
            None => return Err(FileError::malformed("it has no audio track")),
            Some(b"samr" | b"sawb") => "AMR".to_owned(),
            Some(name) => format!("'{}'", name.escape_ascii()),
        };
        Err(FileError::unsupported(format!("{name} audio; convert it to FLAC")))
    });
    first.or_else(|error| attempts.find_map(Result::ok).ok_or(error))
}

fn describe(error: Error) -> FileError {
    match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            FileError::malformed("not audio, or cut off before its audio can be found")
        }
        Error::IoError(error) => error.into(),
        Error::Unsupported(what) if what.contains("no suitable format") => {
            FileError::malformed("not audio: expected WAV, AIFF, CAF, FLAC, MP3, M4A or Ogg")
        }
        Error::Unsupported(what) if what.contains("missing moov") => {
            FileError::malformed("the M4A file is truncated, and has lost the index without which it cannot be read")
        }
        Error::Unsupported(what) => FileError::unsupported(what),
        Error::LimitError(what) => FileError::over_limit(what),
        error => FileError::malformed(format!("damaged audio: {error}")),
    }
}

/// A decoder that panics on a damaged file costs that file only, not the rest of its folder.
fn guarded<T>(decode: impl FnOnce() -> Result<T, FileError>) -> Result<T, FileError> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(FileError::malformed("too damaged to decode")))
}
