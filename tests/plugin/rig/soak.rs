//! Everything that a host and a performer can do, at random, for as long as is asked.

use super::allocations::live_bytes;
use super::host::{Host, MAX_BLOCK};
use super::receiver::Receiver;
use super::signal::{Random, cents, melody, mix, phrase, silence, tone, voice};

const RATES: [f64; 6] = [8000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0];
const BASE_RATE: f64 = 48_000.0;

/// Each number is taken modulo what there is to choose from.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Play { sound: usize, start: usize, length: usize, block: usize },
    Automate { parameter: usize, fraction: f64 },
    Refuse(u64),
    Transport(Option<f64>),
    Reset,
    Restart { rate: usize },
    Save,
    Load,
}

pub struct Studio {
    pub host: Host,
    receiver: Receiver,
    sounds: Vec<Vec<f32>>,
    defaults: Vec<u8>,
    saved: Vec<u8>,
    pub seconds: f64,
    pub notes: usize,
}

impl Default for Studio {
    fn default() -> Self {
        let (mut host, mut random) = (Host::linked(), Random::new(0));
        host.activate(BASE_RATE);
        let sounds = vec![
            phrase(BASE_RATE),
            melody(BASE_RATE, [55.0, 1900.0, 110.0, 880.0]),
            voice(BASE_RATE, 1.0, |time| 40.0 * (6.0 * time).exp2()),
            mix(&[220.0, 277.0, 330.0].map(|hz| tone(BASE_RATE, 0.5, hz))),
            silence(BASE_RATE, 1.0),
            [random.noise(20_000, 1.0), (0..4000).map(|_| f32::from_bits(random.bits() as u32)).collect()].concat(),
        ];
        let defaults = host.save();
        Self { host, receiver: Receiver::default(), sounds, saved: defaults.clone(), defaults, seconds: 0.0, notes: 0 }
    }
}

impl Studio {
    pub fn take(&mut self, step: Step) {
        let host = &mut self.host;
        match step {
            Step::Play { sound, start, length, block } => {
                let sound = &self.sounds[sound % self.sounds.len()];
                let rest = &sound[start % sound.len()..];
                let samples = &rest[..rest.len().min(length)];
                samples.chunks(1 + block % MAX_BLOCK).for_each(|block| host.process(block, block));
                self.seconds += samples.len() as f64 / host.rate;
            }
            Step::Automate { parameter, fraction } => {
                let parameter = host.parameters[parameter % host.parameters.len()].clone();
                if !parameter.is_port() {
                    host.automate(parameter.id, parameter.at(fraction));
                }
            }
            Step::Refuse(pattern) => host.wire.refusals = pattern,
            Step::Transport(song) => host.song = song,
            Step::Reset => host.reset(),
            Step::Restart { rate } => host.activate(RATES[rate % RATES.len()]),
            Step::Save => self.saved = host.save(),
            Step::Load => assert!(host.load(&self.saved)),
        }
        self.listen();
    }

    fn listen(&mut self) {
        self.receiver.hear(&self.host.wire.sent);
        self.host.wire.sent.clear();
        self.notes += self.receiver.ended.drain(..).count();
    }

    /// Checks that silence ends every note, that the plugin still hears, and that it has never allocated.
    pub fn check(&mut self) {
        self.host.wire.refusals = 0;
        self.host.rest(1.0);
        self.listen();
        assert_eq!(self.receiver.sounding, [], "stuck after {} s", self.seconds);

        assert!(self.host.load(&self.defaults));
        self.host.play(&melody(self.host.rate, [220.0]));
        self.receiver.hear(&std::mem::take(&mut self.host.wire.sent));
        let heard: Vec<f64> = self.receiver.ended.iter().map(|note| cents(note.hz(), 220.0)).collect();
        assert!(heard.iter().any(|off| off.abs() < 1.0), "heard {heard:?} after {} s", self.seconds);
        assert_eq!(self.host.allocations, 0, "process allocated");
        self.listen();
    }

    /// Plays for `seconds`, checking about once a minute, and gives the bytes in use at the end.
    pub fn soak(&mut self, seconds: f64, random: &mut Random) -> isize {
        let end = self.seconds + seconds;
        while self.seconds < end {
            let check_at = end.min(self.seconds + 60.0);
            while self.seconds < check_at {
                self.take(random_step(random));
            }
            self.check();
        }
        self.host.activate(BASE_RATE);
        live_bytes()
    }
}

fn random_step(random: &mut Random) -> Step {
    let [first, second, third, fourth] = [(); 4].map(|_| random.below(1 << 30));
    match random.below(1000) {
        0..650 => {
            Step::Play { sound: first, start: second, length: third % 60_000, block: fourth >> random.below(30) | 15 }
        }
        650..900 => {
            Step::Automate { parameter: first, fraction: (1.2 * f64::from(random.uniform()) - 0.1).clamp(0.0, 1.0) }
        }
        900..935 => Step::Refuse([0, 0, 0, u64::MAX, random.bits(), 1][first % 6]),
        935..970 => Step::Transport((first % 3 > 0).then(|| 600.0 * f64::from(random.uniform()) - 4.0)),
        970..985 => Step::Reset,
        985..990 => Step::Restart { rate: first },
        990..995 => Step::Save,
        _ => Step::Load,
    }
}
