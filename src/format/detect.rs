//! Tells a format from the start of a text, and names the formats that are known but not read.

use super::{lola, spec, tina};
use crate::input::lexer::{Kind, Lexer};
use crate::input::{Fault, Parsed, excerpt};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Pnml,
    Spec,
    Lola,
    Tina,
    Tts,
}

const EXPORT: &str = "export the net as PNML";

/// How a text starts, what it is, and what to do about it.
const FOREIGN_TEXTS: [(&[&str], &str, &str); 12] = [
    (&["version https://git-lfs"], "a Git LFS pointer", "fetch the real file with 'git lfs pull'"),
    (&["place ", "trans "], "a Woflan or ProM .tpn file", "open it in ProM and export it as PNML"),
    (
        &[".type", ".name", ".places", ".description", ".options"],
        "an APT file",
        "convert it with 'apt pn_convert apt pnml'",
    ),
    (&[".model", ".inputs", ".outputs", ".dummy"], "a Petrify .g file", EXPORT),
    (&["p ", "t ", "h "], "a Tina .ndr drawing", "convert it to .net or PNML with ndrio"),
    (&["PEP"], "a PEP low-level net", EXPORT),
    (&["|0|"], "a GreatSPN .net file", "open it in the GreatSPN editor and export it as PNML"),
    (&["pn ", "spn ", "gspn ", "xpn ", "colpn ", "colspn "], "an ANDL file", EXPORT),
    (
        &["!creator", "!unit_safe", "places #"],
        "a CADP .nupn file",
        "convert it with caesar.bdd -pnml",
    ),
    (&["SORT", "FUNCTION"], "a high-level net of LoLA 1", "unfold it to a place/transition net"),
    (&["digraph", "graph ", "strict "], "a Graphviz drawing", EXPORT),
    (&["counters "], "a counter automaton", "give it to ica-reach"),
];

/// The same for the root element of an XML file.
const FOREIGN_ROOTS: [(&str, &str, &str); 12] = [
    ("project", "a GreatSPN .PNPRO project", EXPORT),
    ("tpn-editor", "an ORIS .xpn file", EXPORT),
    ("workspaceElements", "a CPN Tools model", EXPORT),
    ("Snoopy", "a Snoopy file", EXPORT),
    ("TPN", "a Roméo file", EXPORT),
    ("document", "a PNEditor or Petriflow file", EXPORT),
    ("model", "a CosyVerif or Workcraft model", EXPORT),
    ("specificationSet", "a YAWL specification", "convert it to PNML, as ProM can"),
    ("definitions", "a BPMN diagram", "convert it to PNML, as ProM and pm4py can"),
    ("log", "an XES event log", "discover a net from it, as ProM and pm4py can"),
    ("property-set", "a file of the contest's formulas", "give it to --formulas, beside a net"),
    ("html", "a web page", "download the raw file"),
];

pub(super) fn detect(text: &str) -> Parsed<Format> {
    let lexer = Lexer::new(text, &spec::SYNTAX);
    let (first, first_for_lola) = (lexer.peek(), Lexer::new(text, &lola::SYNTAX).peek());
    match first.text {
        "<" if text[..first.offset].trim().is_empty() => return Ok(Format::Pnml),
        "vars" => return Ok(Format::Spec),
        _ if first.kind == Kind::Number => return Ok(Format::Tts),
        word if tina::KEYWORDS.contains(&word) => return Ok(Format::Tina),
        _ if first_for_lola.text == "PLACE" => return Ok(Format::Lola),
        _ => {}
    }
    for start in [first.offset, first_for_lola.offset] {
        let begins = |signs: &[&str]| signs.iter().any(|sign| text[start..].starts_with(sign));
        if let Some((_, what, advice)) = FOREIGN_TEXTS.iter().find(|known| begins(known.0)) {
            return Err(foreign(start, what, advice));
        }
    }
    Err(lexer.expected("a net as PNML, .spec, .lola, Tina's .net or BFC's .tts"))
}

/// The refusal of XML whose root element is not PNML's.
pub(super) fn foreign_root(name: &str, offset: usize) -> Fault {
    match FOREIGN_ROOTS.iter().find(|known| known.0 == name) {
        Some((_, what, advice)) => foreign(offset, &format!("not PNML but {what}"), advice),
        None => {
            Fault::invalid(offset, format!("this XML is not PNML: its root is <{}>", excerpt(name)))
        }
    }
}

fn foreign(offset: usize, what: &str, advice: &str) -> Fault {
    Fault::unsupported(offset, format!("this is {what}, which is not read; {advice}"))
}

#[cfg(test)]
mod tests {
    use crate::format::testing::refuses;

    #[test]
    fn other_formats_are_named() {
        refuses("version https://git-lfs.github.com/spec/v1\noid sha256:0", "git lfs pull");
        refuses("place \"p\" init 2;", ".tpn");
        refuses("/* a comment */\n.type LPN", "APT");
        refuses("# a comment\n.model m", "Petrify");
        refuses("<project name='step'><gspn/></project>", "GreatSPN");
        refuses("<?xml version='1.0'?><tpn-editor/>", "ORIS");
        refuses("hello", "expected a net as PNML");
    }
}
