use std::io::Cursor;

use super::*;
use crate::files::Cause;

fn read(bytes: Vec<u8>) -> Result<(Vec<f32>, AudioReader), FileError> {
    let mut reader = AudioReader::new(Box::new(Cursor::new(bytes)), Path::new("take"))?;
    let mut samples = Vec::new();
    while let Some(block) = reader.next_block()? {
        samples.extend(block);
    }
    Ok((samples, reader))
}

fn refusal(bytes: Vec<u8>) -> FileError {
    read(bytes).map(|(samples, _)| samples).unwrap_err()
}

fn chunk(id: &[u8], length: u32, content: &[u8]) -> Vec<u8> {
    [id, &length.to_le_bytes(), content].concat()
}

fn format(tag: u16, channels: u16, rate: u32, bytes: u16, bits: u16) -> Vec<u8> {
    let [low, high] = [rate as u16, (rate >> 16) as u16];
    let fields = [tag, channels, low, high, 0, 0, channels * bytes, bits];
    chunk(b"fmt ", 16, &fields.map(u16::to_le_bytes).concat())
}

fn wav(chunks: &[Vec<u8>]) -> Vec<u8> {
    [b"RIFF\0\0\0\0WAVE".to_vec(), chunks.concat()].concat()
}

/// Half of full scale, up then down, in 16 bits.
const HALVES: [u8; 4] = [0, 0x40, 0, 0xC0];

#[test]
fn every_wav_sample_format_has_the_same_scale() {
    let cases: [(u16, u16, u16, &[u8]); 8] = [
        (1, 1, 8, &[0xC0, 0x40]),
        (1, 2, 16, &HALVES),
        (1, 2, 12, &HALVES),
        (1, 3, 24, &[0, 0, 0x40, 0, 0, 0xC0]),
        (1, 4, 24, &[0, 0, 0x40, 0, 0, 0, 0xC0, 0]),
        (1, 4, 32, &[0, 0, 0, 0x40, 0, 0, 0, 0xC0]),
        (3, 4, 32, &[0.5f32.to_le_bytes(), (-0.5f32).to_le_bytes()].concat()),
        (3, 8, 64, &[0.5f64.to_le_bytes(), (-0.5f64).to_le_bytes()].concat()),
    ];
    for (tag, bytes, bits, data) in cases {
        let file = wav(&[format(tag, 1, 8000, bytes, bits), chunk(b"data", data.len() as u32, data)]);
        assert_eq!(read(file).unwrap().0, [0.5, -0.5], "{bits} bits in {bytes} bytes");
    }
}

#[test]
fn rf64_takes_its_length_from_the_ds64_chunk() {
    let sizes = chunk(b"ds64", 24, &[0u64, 4, 2].map(u64::to_le_bytes).concat());
    let mut file = wav(&[sizes, format(1, 1, 8000, 2, 16), chunk(b"data", u32::MAX, &HALVES), chunk(b"LIST", 0, &[])]);
    file[..4].copy_from_slice(b"RF64");
    assert_eq!(read(file).unwrap().0, [0.5, -0.5]);
}

#[test]
fn a_wav_whose_length_was_never_written_runs_to_the_end() {
    for length in [0, u32::MAX] {
        let file = wav(&[format(1, 1, 8000, 2, 16), chunk(b"data", length, &HALVES)]);
        assert_eq!(read(file).unwrap().0, [0.5, -0.5]);
    }
}

#[test]
fn an_odd_chunk_is_passed_with_or_without_its_padding() {
    for content in [&b"abc\0"[..], b"abc"] {
        let file = wav(&[chunk(b"note", 3, content), format(1, 1, 8000, 2, 16), chunk(b"data", 4, &HALVES)]);
        assert_eq!(read(file).unwrap().0, [0.5, -0.5]);
    }
}

#[test]
fn a_truncated_wav_gives_its_whole_frames_and_a_warning() {
    let (samples, reader) = read(wav(&[format(1, 1, 8000, 2, 16), chunk(b"data", 400, &HALVES[..3])])).unwrap();
    assert_eq!(samples, [0.5]);
    assert!(reader.warnings()[0].starts_with("take: the file is truncated"));
}

#[test]
fn aiff_reads_an_80_bit_rate_a_sound_offset_and_chunks_in_any_order() {
    let sound = b"SSND\0\0\0\x0E\0\0\0\x02\0\0\0\0\xAA\xAA\x40\0\xC0\0";
    let common = b"COMM\0\0\0\x12\0\x01\0\0\0\x02\0\x0C\x40\x0E\xAC\x44\0\0\0\0\0\0";
    let (samples, reader) = read([&b"FORM\0\0\0\0AIFF"[..], sound, common].concat()).unwrap();
    assert_eq!((samples, reader.sample_rate()), (vec![0.5, -0.5], 44100.0));
}

#[test]
fn impossible_and_excessive_headers_are_told_apart() {
    let with = |format| refusal(wav(&[format, chunk(b"data", 50_000, &[0; 50_000])])).cause;
    assert_eq!(with(format(1, 0, 8000, 2, 16)), Cause::Malformed);
    assert_eq!(with(format(1, 1, 0, 2, 16)), Cause::Malformed);
    assert_eq!(with(format(3, 1, 8000, 2, 16)), Cause::Malformed);
    assert_eq!(with(format(1, 65, 8000, 2, 16)), Cause::OverLimit);
    assert_eq!(with(format(1, 1, u32::MAX, 2, 16)), Cause::OverLimit);
    assert_eq!(with(format(1, 1, 1, 1, 8)), Cause::OverLimit);
}

#[test]
fn an_exotic_encoding_is_refused_by_name() {
    let error = refusal(wav(&[format(0x31, 1, 8000, 65, 0), chunk(b"data", 65, &[0; 65])]));
    assert_eq!(error.to_string(), "take: not supported: GSM 6.10 inside WAV; convert it to FLAC");
}

#[test]
fn what_is_not_audio_is_called_so() {
    for bytes in [&b""[..], b"Dear diary,\n", b"MThd\0\0\0\x06", &[0; 5000]] {
        assert!(refusal(bytes.to_vec()).to_string().starts_with("take: not audio"), "{bytes:?}");
    }
}

#[test]
fn the_telephone_codings_give_the_ends_of_the_tables_of_g711() {
    let a_law = wav(&[format(6, 1, 8000, 1, 8), chunk(b"data", 4, &[0xD5, 0x55, 0xAA, 0x2A])]);
    assert_eq!(read(a_law).unwrap().0, [1.0, -1.0, 4032.0, -4032.0].map(|step| step / 4096.0));
    let header = [24u32, u32::MAX, 1, 8000, 1].map(u32::to_be_bytes).concat();
    let mu_law = [&b".snd"[..], &header, &[0xFF, 0xFE, 0x80, 0x00]].concat();
    assert_eq!(read(mu_law).unwrap().0, [0.0, 2.0, 8031.0, -8031.0].map(|step| step / 8192.0));
}

#[test]
fn twenty_four_bits_are_found_at_either_end_of_four_bytes_whatever_the_header_says() {
    let plain = format(1, 1, 8000, 4, 24);
    let extensible =
        chunk(b"fmt ", 26, &[&format(0xFFFE, 1, 8000, 4, 32)[8..], &[22, 0, 24, 0, 0, 0, 0, 0, 1, 0]].concat());
    for header in [plain, extensible] {
        for samples in [[0x40_0001, -0x40_0001], [0x40_0001, 0xBF_FFFF], [0x4000_0100, -0x4000_0100]] {
            let file = wav(&[header.clone(), chunk(b"data", 8, &samples.map(i32::to_le_bytes).concat())]);
            assert_eq!(read(file).unwrap().0, [0.5 + 1.0 / 8_388_608.0, -0.5 - 1.0 / 8_388_608.0]);
        }
    }
}
