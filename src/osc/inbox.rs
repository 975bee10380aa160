//! From datagrams to commands, each at its time. It knows no socket and no clock.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use super::Link;
use super::address::{AddressSpace, Command, Refusal};
use super::budget::Budget;
use super::link::Count;
use super::packet::{self, IMMEDIATELY, TimeTag};

/// Ten fingers on a tablet send about 1,200 messages a second. Beyond this rate and burst it is a flood.
const MESSAGES_PER_SECOND: f64 = 4000.0;
const MESSAGE_BURST: f64 = 1000.0;

/// How many commands may wait for their time tags, and for how long. A tag further off comes from a wrong clock.
const MOST_WAITING: usize = 1024;
const LONGEST_WAIT: Duration = Duration::from_secs(60);

const SECONDS_FROM_1900_TO_1970: u64 = 2_208_988_800;

pub struct Inbox {
    link: Arc<Link>,
    space: AddressSpace,
    budget: Budget,
    /// In order of time, then of arrival.
    waiting: VecDeque<(TimeTag, Instant, Command)>,
}

impl Inbox {
    pub fn new(link: Arc<Link>, now: Instant) -> Self {
        let budget = Budget::new(MESSAGES_PER_SECOND, MESSAGE_BURST, now);
        Self { link, space: AddressSpace::new(), budget, waiting: VecDeque::new() }
    }

    /// Takes a datagram that came at `now`, which is `date` by the calendar.
    pub fn receive(&mut self, datagram: &[u8], now: Instant, date: SystemTime) {
        if !self.budget.spend(now) {
            return self.link.count(Count::Flooded);
        }
        let Some(messages) = packet::messages(datagram) else { return self.link.count(Count::Malformed) };
        self.deliver_due(now);
        let mut commands = Vec::new();
        for (index, (tag, message)) in messages.into_iter().enumerate() {
            let count = if index > 0 && !self.budget.spend(now) {
                Count::Flooded
            } else {
                commands.clear();
                match self.space.dispatch(&message, &mut commands) {
                    Ok(()) => self.post(&commands, tag, now, wait_for(tag, date)),
                    Err(Refusal::UnknownAddress) => Count::Unknown,
                    Err(Refusal::BadValue) => Count::Malformed,
                }
            };
            self.link.count(count);
        }
    }

    fn post(&mut self, commands: &[Command], tag: TimeTag, now: Instant, wait: Duration) -> Count {
        if wait.is_zero() {
            if commands.contains(&Command::Panic) {
                self.waiting.clear();
            }
            let lost = commands.iter().filter(|&&command| !self.link.command(command)).count();
            return if lost == 0 { Count::Accepted } else { Count::Flooded };
        }
        if wait > LONGEST_WAIT {
            return Count::Malformed;
        }
        if self.waiting.len() + commands.len() > MOST_WAITING {
            return Count::Flooded;
        }
        for &command in commands {
            let place = self.waiting.partition_point(|&(other, ..)| other <= tag);
            self.waiting.insert(place, (tag, now + wait, command));
        }
        Count::Accepted
    }

    /// Passes on the commands whose time has come, and says how long it is until the next.
    pub fn deliver_due(&mut self, now: Instant) -> Option<Duration> {
        while let Some(&(_, due, command)) = self.waiting.front() {
            if due > now {
                return Some(due - now);
            }
            self.waiting.pop_front();
            if !self.link.command(command) {
                self.link.count(Count::Flooded);
            }
        }
        None
    }
}

pub(super) fn time_tag(date: SystemTime) -> TimeTag {
    let since = date.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    ((since.as_secs() + SECONDS_FROM_1900_TO_1970) << 32) | ((u64::from(since.subsec_nanos()) << 32) / 1_000_000_000)
}

/// Tags wrap round in 2036, so it is their difference that has a sign.
fn wait_for(tag: TimeTag, date: SystemTime) -> Duration {
    let ahead = if tag <= IMMEDIATELY { 0 } else { tag.wrapping_sub(time_tag(date)).cast_signed().max(0) };
    Duration::from_secs_f64(ahead as f64 / 2f64.powi(32))
}
