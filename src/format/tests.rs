//! What holds for every format, and the files that users have met.

use std::time::Duration;

use super::ReadOptions;
use crate::error::ErrorKind;
use crate::format::outline::outline;
use crate::input::mutate::{cases, mutate};
use crate::limits::Limits;
use crate::limits::Stop;
use crate::net::Net;
use crate::random::Rng;

const SAMPLES: [&str; 7] = [
    include_str!("../../tests/fixtures/nets/quirks.pnml"),
    include_str!("../../tests/fixtures/nets/components.pnml"),
    include_str!("../../tests/fixtures/nets/quirks.spec"),
    include_str!("../../tests/fixtures/nets/quirks.lola"),
    include_str!("../../tests/fixtures/nets/quirks.net"),
    include_str!("../../tests/fixtures/nets/quirks.tts"),
    include_str!("../../tests/fixtures/nets/symmetric.pnml"),
];

#[test]
fn a_damaged_file_gives_a_well_formed_net_or_a_short_message() {
    let (options, limits) = (ReadOptions::default(), Limits::new());
    let mut read = [0; SAMPLES.len()];
    for seed in 0..cases(42_000) {
        let sample = seed as usize % SAMPLES.len();
        let bytes = mutate(SAMPLES[sample].as_bytes(), &mut Rng::new(seed));
        match Net::parse_with(&String::from_utf8_lossy(&bytes), &options, &limits) {
            Ok(net) => read[sample] += usize::from(!outline(&net).is_empty()),
            Err(error) => {
                let message = error.message();
                assert!(message.len() < 1_000 && !message.contains(char::is_control), "{error}");
            }
        }
    }
    assert!(read.iter().all(|&count| count > 0));
}

#[test]
fn a_limit_stops_the_reading() {
    let limits = Limits::new().timeout(Duration::ZERO);
    let pnml = format!("<pnml><net>{}</net></pnml>", "<page/>".repeat(10_000));
    let spec = format!("vars rules {} init", "true -> ;".repeat(10_000));
    let lola = format!("PLACE p; MARKING {};", "p: 0, ".repeat(10_000));
    let (tina, tts) = ("pl p\n".repeat(10_000), format!("1 1\n{}", "0 0 -> 0 0\n".repeat(10_000)));
    for text in [pnml, spec, lola, tina, tts] {
        let error = Net::parse_with(&text, &ReadOptions::default(), &limits).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Stopped(Stop::Timeout));
    }
}

fn case(file: &str) -> crate::Result<Net> {
    Net::read(format!("tests/fixtures/input/{file}"))
}

#[test]
fn each_reported_file_gives_its_net() {
    for (file, expected) in [
        ("tool-capacity.pnml", "p=0; t: -> 1p"),
        ("tool-read.pnml", "p=1; q=0; t: 1p -> 1q"),
        ("tool-text.pnml", "p=0; t: 1p ->"),
        ("renew-black-token.pnml", "1=1; 2=0; 3: 11 -> 12"),
        ("snakes-black-token.pnml", "p=2; q=0; t: 1p -> 1q"),
        ("dollar-name.spec", "Map=1; Map$Entry=0; t0: 1Map -> 1Map$Entry"),
        ("tapaal-dot-only.tapn", "p=2; q=0; t: 1p -> 1q"),
        ("step.lola", "p=2; q=0; t: 1p -> 1q"),
        ("step.net", "p=2; q=0; t: 1p -> 1q"),
        ("step.tts", "s0=1; s1=0; l0=1..ω; l1=0; t0: 1s0 1l0 -> 1s1 1l1"),
    ] {
        let net = case(file).unwrap();
        assert_eq!(outline(&net), expected);
        assert_eq!(net.warnings().len(), usize::from(file.starts_with("tool")), "{file}");
    }
    assert!(case("empty-net.pnml").unwrap().warnings()[0].contains("no places"));
    assert_eq!(case("step.tts").unwrap().target, [[(1, 1), (3, 1)]]);
}

#[test]
fn each_refused_file_is_refused_by_name() {
    for (file, name) in [
        ("value-tokens.pnml", "<valueTokens>"),
        ("step.tpn", "Woflan"),
        ("step.apt", "APT"),
        ("step.PNPRO", "GreatSPN"),
        ("step.xpn", "ORIS"),
        ("lfs-pointer.pnml", "Git LFS"),
    ] {
        let error = case(file).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Unsupported && error.message().contains(name),
            "{error}"
        );
    }
}

#[test]
fn an_archive_reads_the_same_however_it_was_made() {
    let content = |file: &str| {
        let path = std::path::Path::new("tests/fixtures/input").join(file);
        let formulas = crate::input::read_companion(&path, "UpperBounds.xml", &Limits::new());
        (outline(&case(file).unwrap()), formulas.unwrap().unwrap().text)
    };
    for file in ["padded.tgz", "updated.tar", "hardlink.tar", "dotslash.tar"] {
        assert_eq!(content(file), content("plain.tgz"), "{file}");
    }
}

#[test]
fn a_net_without_a_name_goes_by_its_file() {
    assert_eq!(case("step.lola").unwrap().name(), "step");
    assert_eq!(Net::parse("<pnml><net id='noID'/></pnml>").unwrap().name(), "");
    assert_eq!(Net::parse("<pnml><net/></pnml>").unwrap().name(), "");
    for (path, name) in
        [("a/b.1.pnml.gz", "b.1"), ("a/b/model.pnml", "b"), ("c.tar.gz", "c"), ("-", "")]
    {
        assert_eq!(crate::input::stem(path.as_ref()), name);
    }
}
