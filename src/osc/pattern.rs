//! OSC 1.0 address patterns.
//!
//! `rosc` has a matcher, but its `[0-9]` swallows several characters and its `*` needs at least one. This one follows
//! every way of matching at once, so no pattern takes longer than its length times the address's.

/// The places in an address that the pattern so far can have reached, one to a bit.
type Places = u64;

/// Whether `pattern` matches `address`, which is under 64 bytes long. A pattern left unclosed matches nothing.
pub fn matches(pattern: &str, address: &str) -> bool {
    let (mut pattern, address) = (pattern.as_bytes(), address.as_bytes());
    let places_of = |wanted: &dyn Fn(u8) -> bool| -> Places {
        address.iter().enumerate().filter(|&(_, &byte)| wanted(byte)).map(|(place, _)| 1 << place).sum()
    };
    let literal = |places: Places, byte: &u8| (places & places_of(&|other| other == *byte)) << 1;
    let within_a_part = places_of(&|byte| byte != b'/');

    let mut places: Places = 1;
    while let Some((first, rest)) = pattern.split_first().filter(|_| places != 0) {
        pattern = rest;
        places = match first {
            b'?' => (places & within_a_part) << 1,
            b'*' => address.iter().fold(places, |places, _| places | (places & within_a_part) << 1),
            b'[' => take_until(&mut pattern, b']')
                .map_or(0, |class| (places & within_a_part & places_of(&|byte| in_class(class, byte))) << 1),
            b'{' => take_until(&mut pattern, b'}').map_or(0, |list| {
                list.split(|&byte| byte == b',').fold(0, |all, word| all | word.iter().fold(places, literal))
            }),
            _ => literal(places, first),
        };
    }
    places >> address.len() == 1
}

fn take_until<'a>(pattern: &mut &'a [u8], closing: u8) -> Option<&'a [u8]> {
    let (inside, rest) = pattern.split_at(pattern.iter().position(|&byte| byte == closing)?);
    *pattern = &rest[1..];
    Some(inside)
}

fn in_class(class: &[u8], byte: u8) -> bool {
    let (mut class, negated) = class.strip_prefix(b"!").map_or((class, false), |rest| (rest, true));
    loop {
        let (found, rest) = match class {
            [low, b'-', high, rest @ ..] => ((*low..=*high).contains(&byte), rest),
            [one, rest @ ..] => (*one == byte, rest),
            [] => return negated,
        };
        if found {
            return !negated;
        }
        class = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_the_specification_says() {
        for pattern in ["/a/b10", "/*/*", "/a/b10*", "/?/b??", "/a/*1*0", "/a/[a-c][!2-9][0-]", "/{x,a}/{b,b1}0"] {
            assert!(matches(pattern, "/a/b10"), "{pattern}");
        }
        for pattern in
            ["", "/a/b1", "/a/b100", "/*", "/a?b10", "/a/b[0-9]", "/a/[!b]10", "/a/{b10", "/a/b1[0", "/a[/]b10"]
        {
            assert!(!matches(pattern, "/a/b10"), "{pattern}");
        }
    }
}
