//! Packets to samples: Symphonia's decoders, and Opus, which it lacks.

use opus_pure::OpusMSDecoder;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_AC3, CODEC_ID_DCA, CODEC_ID_EAC3, CODEC_ID_MP3, CODEC_ID_OPUS, CODEC_ID_SPEEX,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::FileError;

const OPUS_RATE_HZ: u32 = 48_000;
/// The longest Opus packet lasts 120 ms.
const MAX_OPUS_FRAMES: usize = 5760;

pub enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus { decoder: Box<OpusMSDecoder>, delay_frames: Option<u64> },
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters, states_delay: bool) -> Result<Self, FileError> {
        if parameters.codec == CODEC_ID_OPUS {
            return Self::opus(parameters);
        }
        // An MP3 that does not state its delay has only a guessed length, and trimming to that would lose its end.
        let options = AudioDecoderOptions::default().gapless(states_delay || parameters.codec != CODEC_ID_MP3);
        let decoder = symphonia::default::get_codecs().make_audio_decoder(&without_sbr(parameters), &options);
        decoder.map(Self::Symphonia).map_err(|error| {
            let name = match (parameters.codec, error) {
                (CODEC_ID_AAC, Error::Unsupported(_)) => {
                    "AAC with more than two channels, or in a rare profile".to_owned()
                }
                (CODEC_ID_SPEEX, _) => "Speex audio".to_owned(),
                (CODEC_ID_AC3 | CODEC_ID_EAC3, _) => "Dolby Digital audio".to_owned(),
                (CODEC_ID_DCA, _) => "DTS audio".to_owned(),
                (codec, Error::Unsupported(what)) => format!("audio in codec {codec} ({what})"),
                (_, error) => return FileError::malformed(format!("damaged audio: {error}")),
            };
            FileError::unsupported(format!("{name}; convert it to FLAC"))
        })
    }

    /// From the identification header of RFC 7845. CAF has none, and only gives the channels.
    fn opus(parameters: &AudioCodecParameters) -> Result<Self, FileError> {
        let header = parameters.extra_data.as_deref().filter(|header| header.starts_with(b"OpusHead"));
        let (channels, family, delay_frames) = match header.and_then(|header| header.get(9..19)) {
            Some(&[channels, low, high, .., family]) => {
                (channels.into(), family, Some(u16::from_le_bytes([low, high]).into()))
            }
            _ => (parameters.channels.as_ref().map_or(0, |channels| channels.count()), 0, None),
        };
        let decoder = OpusMSDecoder::new(OPUS_RATE_HZ as i32, channels, family)
            .map_err(|_| FileError::unsupported("Opus with this layout of channels; convert it to FLAC"))?;
        Ok(Self::Opus { decoder: Box::new(decoder), delay_frames })
    }

    /// Fills `block` with interleaved frames, and gives their rate and channels. Nothing if the packet is damaged.
    pub fn decode(&mut self, packet: &Packet, block: &mut Vec<f32>) -> Result<Option<(u32, usize)>, Error> {
        match self {
            Self::Symphonia(decoder) => match decoder.decode(packet) {
                Ok(audio) => {
                    audio.copy_to_vec_interleaved(block);
                    Ok(Some((audio.spec().rate(), audio.num_planes())))
                }
                Err(Error::DecodeError(_) | Error::IoError(_)) => Ok(None),
                Err(error) => Err(error),
            },
            Self::Opus { decoder, .. } => {
                let channels = decoder.channels();
                block.resize(MAX_OPUS_FRAMES * channels, 0.0);
                let frames = decoder.decode(&packet.data, MAX_OPUS_FRAMES, block).ok();
                block.truncate(frames.unwrap_or(0) * channels);
                Ok(frames.map(|_| (OPUS_RATE_HZ, channels)))
            }
        }
    }
}

/// HE-AAC is plain AAC at half the rate, with hints for making up the top octave. Symphonia refuses the hints, and
/// pitch has no need of them, so it is told of the plain part alone.
fn without_sbr(parameters: &AudioCodecParameters) -> AudioCodecParameters {
    const PLAIN: u32 = 2;
    const WITH_SBR: [u32; 2] = [5, 29];
    let mut plain = parameters.clone();
    // ISO 14496-3's AudioSpecificConfig: 5 bits of type, 4 of rate, 4 of channels; then the full rate, the plain
    // part's type, and its 3 flags.
    let head = parameters.extra_data.as_deref().and_then(<[u8]>::first_chunk).map(|&bytes| u32::from_be_bytes(bytes));
    if let Some(head) = head.filter(|_| parameters.codec == CODEC_ID_AAC)
        && WITH_SBR.contains(&(head >> 27))
        && head >> 10 & 31 == PLAIN
    {
        let config = PLAIN << 11 | head >> 16 & 0x7F8 | head >> 7 & 7;
        plain.extra_data = Some((config as u16).to_be_bytes().into());
    }
    plain
}
