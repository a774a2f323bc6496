//! Seeded damage to inputs, for fuzzing the parsers.

use crate::random::Rng;

const PIECES: [&str; 24] = [
    "0",
    "-1",
    "18446744073709551615",
    "99999999999999999999",
    "<",
    ">",
    "/>",
    "</",
    "&",
    "&#0;",
    "\"",
    "'",
    "<!--",
    "<![CDATA[",
    "<!DOCTYPE",
    "<?",
    ",",
    ";",
    "=",
    "#",
    "\r",
    "é",
    "\u{feff}",
    " ",
];

/// How many cases a fuzz test runs: `usual`, or `DICKSON_FUZZ_CASES` for a longer run.
pub(crate) fn cases(usual: u64) -> u64 {
    std::env::var("DICKSON_FUZZ_CASES").ok().and_then(|n| n.parse().ok()).unwrap_or(usual)
}

/// `sample` after one to three edits. Whole words and lines move, so that many results still parse.
pub(crate) fn mutate(sample: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..=rng.below(3) {
        let is_word: fn(&u8) -> bool = match rng.below(2) {
            0 => u8::is_ascii_alphanumeric,
            _ => |&byte| byte != b'\n',
        };
        let (here, there) = (run(&bytes, is_word, rng), run(sample, is_word, rng));
        let piece = PIECES[rng.below(PIECES.len())].as_bytes();
        let point = rng.below(bytes.len());
        let (range, with) = match rng.below(7) {
            0 => (here, &[][..]),
            1 | 2 => (here, &sample[there]),
            3 => (here.start..here.start, &sample[there]),
            4 => (here, piece),
            5 => (point..point, piece),
            _ => (point..bytes.len().min(point + 1), &[rng.next_u64() as u8][..]),
        };
        bytes.splice(range, with.iter().copied());
    }
    bytes
}

/// The longest range around a random position in which every byte passes `test`.
fn run(bytes: &[u8], test: fn(&u8) -> bool, rng: &mut Rng) -> std::ops::Range<usize> {
    let at = rng.below(bytes.len());
    let before = bytes[..at].iter().rev().take_while(|byte| test(byte)).count();
    at - before..at + bytes[at..].iter().take_while(|byte| test(byte)).count()
}
