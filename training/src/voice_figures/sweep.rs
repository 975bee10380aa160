use super::*;
pub fn run(data: &Path) -> Result<()> {
    let mut all: std::collections::HashMap<String, Set> = Default::default();
    for line in std::io::stdin().lines() {
        let line = line?;
        let (what, knobs) = line.split_once(':').unwrap_or((&line, ""));
        *perde_engine::knob::K.write().unwrap() = knobs.split_whitespace().map(|w| w.split_once('=').map(|(a, b)| (a.to_owned(), b.parse().unwrap())).unwrap()).collect();
        print!("{knobs:24} ");
        for w in what.split_whitespace() {
            let b = w.as_bytes();
            let mode = MODES["gsbf".find(b[0] as char).unwrap()].1;
            let name = match &w[2..] { "ss" => "sight-singing", "ms" => "makam-songs", "so" => "solos", "in" => "instruments", "mn" => "makam-notes", "sn" => "single-notes", "hn" => "held-notes", "lu" => "lutes", "ls" => "lutes, Strings", "sS" => "solos, Strings", "nS" => "single-notes, Strings", "mv" => "makam-voice", "mc" => "makam-contours", "si" => "singing", "sr" => "singing-room", x => x };
            if !all.contains_key(name) { all.insert(name.into(), Set::read(data, name, true)?); }
            let set = &all[name];
            let r = match b[1] { b'l' => labelled(set, mode)?, b'n' => notes(set, mode)?[0].to_string(), b'p' => against_the_score(set, mode)?, b'f' => inside_the_notes(set, mode)?, b'1' => exactly_one(set, mode)?, b'h' => pitch(set, mode.0)?, _ => String::new() };
            print!("[{w} {}] ", r.replace(" | ", " ").replace(" ms", "").replace(", ", "@").replace(" / ", "/"));
        }
        println!();
    }
    Ok(())
}

pub fn cached(path: &Path) -> Result<perde_engine::Recording> {
    use perde_engine::pitch::*;
    let c = format!("/tmp/obs/{}", path.to_string_lossy().replace('/', "_"));
    if !Path::new(&c).exists() {
        let audio = perde_formats::MonoAudio::open(path)?;
        let (rate, mut v) = (audio.rate(), Vec::<Observation>::new());
        let mut t = Tracker::new(rate);
        audio.stream(|s| t.process(s, Source::Any, |_, o| v.push(*o)))?;
        t.process(&vec![0.0; (0.4 * rate.0) as usize], Source::Any, |_, o| v.push(*o));
        std::fs::write(&c, unsafe { std::slice::from_raw_parts(v.as_ptr() as *const u8, v.len() * size_of::<Observation>()) })?;
    }
    let b = std::fs::read(&c)?;
    Ok(perde_engine::Recording::new(b.chunks(size_of::<Observation>()).map(|c| unsafe { (c.as_ptr() as *const Observation).read_unaligned() }).collect(), vec![]))
}
