//! What a reader or a writer has to tell the user, short of failing.

/// Warnings about one file, in the order they arose.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Remarks {
    said: Vec<String>,
    dropped: Vec<String>,
}

impl Remarks {
    pub fn say(&mut self, remark: impl Into<String>) {
        self.said.push(remark.into());
    }

    /// Records that `count` of something had to be left out. `what` is singular, and takes an `s`.
    pub(super) fn dropped(&mut self, count: usize, what: &str) {
        match count {
            0 => {}
            1 => self.dropped.push(format!("1 {what}")),
            _ => self.dropped.push(format!("{count} {what}s")),
        }
    }

    /// Records that one named thing had to be left out.
    pub(super) fn dropped_the(&mut self, what: &str) {
        self.dropped.push(format!("the {what}"));
    }

    /// One sentence a line, with everything that was dropped in the last.
    pub fn lines(&self) -> Vec<String> {
        let dropped = (!self.dropped.is_empty()).then(|| format!("dropped {}", self.dropped.join(", ")));
        self.said.iter().cloned().chain(dropped).collect()
    }
}
