//! Praat's text files of a Pitch and of a PitchTier, in their long, short and spreadsheet forms.

use perde_tuning::Hz;

use crate::files::FileError;
use crate::pitch_track::{check_count, check_time, pitch};

pub fn recognises(text: &str) -> bool {
    text.lines().next().is_some_and(|line| line.contains("\"ooTextFile"))
}

/// Each time with its pitch, in order.
pub fn points(text: &str) -> Result<Vec<(f64, Option<Hz>)>, FileError> {
    let class = text.split('"').nth(3).unwrap_or_default();
    // All three forms are the same numbers in the same order. Labels, indices in brackets and comments are decoration.
    let words = text.lines().flat_map(|line| line.split('!').take(1)).flat_map(str::split_whitespace);
    let mut numbers = words.filter_map(|word| word.parse::<f64>().ok().filter(|number| number.is_finite()));
    let mut next = || numbers.next().ok_or_else(|| FileError::malformed("the Praat file is cut short"));
    let is_tier = match class.split(' ').next() {
        Some("PitchTier") => true,
        Some("Pitch") => false,
        _ => {
            let class: String = class.chars().take(40).collect();
            return Err(FileError::unsupported(format!("a Praat {class}; save a Pitch or a PitchTier as a text file")));
        }
    };
    let [_start, _end, count] = [next()?, next()?, next()?];
    check_count(count as usize)?;
    let [step, first, ceiling, _most_candidates] =
        if is_tier { [0.0; 4] } else { [next()?, next()?, next()?, next()?] };
    let mut points: Vec<(f64, Option<Hz>)> = Vec::new();
    for frame in 0..count as usize {
        let (time, hz) = if is_tier {
            (next()?, next()?)
        } else {
            // The first candidate is the chosen one, and one at the ceiling or above is unvoiced.
            let [_intensity, candidates, hz, _strength] = [next()?, next()?, next()?, next()?];
            for _ in 1..candidates as usize {
                next().and(next())?;
            }
            (first + step * frame as f64, if hz < ceiling { hz } else { 0.0 })
        };
        check_time(time.abs())?;
        if points.last().is_some_and(|last| time < last.0) {
            return Err(FileError::malformed(format!("the time runs backwards at {time} s")));
        }
        points.push((time, pitch(&hz.to_string())?));
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    use crate::files::decode_text;
    use crate::pitch_track::PitchTrack;

    fn sample(name: &str) -> String {
        let path = format!("{}/../../tests/samples/praat/{name}", env!("CARGO_MANIFEST_DIR"));
        decode_text(std::fs::read(path).unwrap()).unwrap()
    }

    /// Praat made the samples, from 220 Hz between 0.2 and 0.5 s.
    #[test]
    fn every_form_gives_the_tone_where_it_sounded() {
        for name in ["long.Pitch", "short.Pitch", "long.PitchTier", "short.PitchTier", "spreadsheet.PitchTier"] {
            let track = PitchTrack::parse(&sample(name)).unwrap();
            let at = |time: f64| track.pitches.get((time / track.hop.unwrap().0).round() as usize).copied().flatten();
            assert_eq!([at(0.1), at(0.65)], [None, None], "{name}");
            assert!([0.25, 0.35, 0.45].iter().all(|&time| (at(time).unwrap().0 - 220.0).abs() < 0.1), "{name}");
        }
    }

    #[test]
    fn another_object_and_a_file_cut_short_are_named() {
        let (grid, whole) = ("File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n", sample("short.Pitch"));
        for (text, message) in [(grid, "a Praat TextGrid"), (&whole[..whole.len() / 2], "cut short")] {
            assert!(PitchTrack::parse(text).unwrap_err().to_string().contains(message), "{message}");
        }
    }
}
