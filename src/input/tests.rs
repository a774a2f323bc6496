//! Encodings, gzip and archives.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use super::mutate::{cases, mutate};
use super::*;
use crate::random::Rng;

const SAMPLE: &str = "vars café\n\trules € 𝔉";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn tar(files: &[(&str, &str)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (path, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        builder.append_data(&mut header, path, content.as_bytes()).unwrap();
    }
    builder.into_inner().unwrap()
}

fn model(bytes: &[u8]) -> Result<Text> {
    let limits = Limits::new();
    model_in("input".into(), archive::gunzip(bytes.to_vec(), &limits)?, &limits)
}

#[track_caller]
fn refuses(bytes: &[u8], cause: &str) {
    let error = model(bytes).unwrap_err();
    assert!(error.message().contains(cause), "{error}");
}

#[test]
fn every_unicode_form_and_line_end_gives_the_same_text() {
    for (mark, end) in [("", "\n"), ("", "\r"), ("\u{feff}", "\r\n")] {
        let text = mark.to_owned() + &SAMPLE.replace('\n', end);
        let mut forms: Vec<Vec<u8>> = vec![
            text.clone().into_bytes(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            gzip(text.as_bytes()),
        ];
        if !mark.is_empty() {
            forms.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
            forms.push(text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
        }
        for form in forms {
            let read = model(&form).unwrap();
            assert_eq!((read.text.as_str(), read.warning), (SAMPLE, None));
        }
    }
}

#[test]
fn latin_1_is_read_and_a_guess_is_owned_up_to() {
    let guessed = model(b"vars\ncaf\xe9 \x80").unwrap();
    assert_eq!(guessed.text, "vars\ncafé €");
    assert!(guessed.blame(Error::invalid("odd name")).message().contains("first on line 2"));
    assert_eq!(model(b"caf\xc3\xa9 \xe9").unwrap().text, "café é");
    let declared = model(b"<?xml version='1.0' encoding='ISO-8859-1'?>\xe9").unwrap();
    assert!(declared.text.ends_with('é') && declared.warning.is_none());
}

#[test]
fn what_is_not_text_is_named() {
    refuses(b"<?xml version='1.0' encoding='Shift_JIS'?>\x82\xa0", "Shift_JIS");
    refuses(b"\xff\xfea\0\0\xd8", "not valid UTF-16");
    refuses(b"\xef\xbb\xbfcaf\xe9", "byte-order mark");
    refuses(b"\x7fELF\x02\x01\0\0", "binary");
    refuses(b"PK\x03\x04", "zip");
    refuses(&gzip(&gzip(b"vars")), "inside gzip");
    refuses(&gzip(SAMPLE.as_bytes())[..20], "cut short");
}

#[test]
fn the_net_is_found_in_an_archive() {
    let instance = tar(&[("i/iscolored", "FALSE\n"), ("i/a.pnml", "a"), ("i/model.pnml", "net")]);
    let read = model(&gzip(&instance)).unwrap();
    assert_eq!((read.name.as_str(), read.text.as_str()), ("input/model.pnml", "net"));
    assert_eq!(model(&tar(&[("._a.spec", "x"), ("a.spec", "net")])).unwrap().text, "net");
    assert_eq!(model(&tar(&[("./i//a.lola", "old"), ("i/a.lola", "new")])).unwrap().text, "new");
    refuses(&tar(&[("i/model.pnml", ""), ("j/model.pnml", "")]), "2 nets");
    refuses(&tar(&[("notes.txt", "")]), "no model.pnml");
    refuses(&tar(&[("model.pnml", "a long net")])[..515], "cut short");
}

#[test]
fn folders_and_archives_give_the_same_files() {
    let folder = std::env::temp_dir().join(format!("dickson-input-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let files = [("model.pnml", "net"), ("UpperBounds.xml", "formulas")];
    files.iter().for_each(|(name, content)| std::fs::write(folder.join(name), content).unwrap());
    std::fs::write(folder.join("packed"), gzip(&tar(&files))).unwrap();
    let limits = Limits::new();
    for path in [folder.clone(), folder.join("model.pnml"), folder.join("packed")] {
        let beside = |file| read_companion(&path, file, &limits).unwrap().map(|read| read.text);
        assert_eq!(read_model(&path, &limits).unwrap().text, "net");
        assert_eq!((beside("UpperBounds.xml"), beside("absent")), (Some("formulas".into()), None));
    }
    let huge = std::fs::File::create(folder.join("huge")).unwrap();
    huge.set_len(5 << 30).unwrap();
    let error = read_text(&folder.join("huge"), &limits).unwrap_err();
    std::fs::remove_dir_all(&folder).unwrap();
    assert!(error.message().contains("size limit"), "{error}");
}

#[test]
fn a_gzip_bomb_is_refused() {
    refuses(&gzip(&[b' '; 1 << 20]).repeat(10_000), "expansion limit");
}

#[test]
fn damaged_containers_give_the_net_or_an_error() {
    let archive = tar(&[("i/iscolored", "FALSE"), ("i/model.pnml", SAMPLE)]);
    let wide: Vec<u8> = SAMPLE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let samples = [gzip(&archive), archive, wide];
    let mut refused = 0;
    for seed in 0..cases(3_000) {
        let bytes = mutate(&samples[seed as usize % samples.len()], &mut Rng::new(seed));
        match model(&bytes) {
            Ok(read) if archive::is_gzip(&bytes) => assert_eq!(read.text, SAMPLE),
            Ok(read) => assert!(!read.text.contains(['\0', '\r'])),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 0);
}

#[test]
fn a_link_is_followed_inside_its_archive_or_refused() {
    let linked = |target: &str| {
        let mut builder = tar::Builder::new(Vec::new());
        let mut header = tar::Header::new_gnu();
        header.set_size(3);
        builder.append_data(&mut header, "j/data", &b"net"[..]).unwrap();
        header.set_size(0);
        header.set_entry_type(tar::EntryType::Symlink);
        builder.append_link(&mut header, "i/model.pnml", target).unwrap();
        builder.into_inner().unwrap()
    };
    assert_eq!(model(&linked("../j/data")).unwrap().text, "net");
    for target in ["data", "model.pnml", "/j/data", "../../j/data"] {
        refuses(&linked(target), "no file of the archive");
    }
}
