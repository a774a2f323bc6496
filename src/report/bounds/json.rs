//! The JSON object `bounds`. Lengths that can be huge are decimal strings, or null beside a bracket.

use serde_json::{Map, Value, json};

use crate::bounds::{Ladder, Magnitude, Shown};
use crate::sequence::{Assessment, Deep, Sharper};

type Object = Map<String, Value>;

fn object<const N: usize>(fields: [(&str, Value); N]) -> Object {
    fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// `key` and `key_bracket`, of which one is null.
pub(crate) fn magnitude_json(key: &str, magnitude: &Magnitude) -> Object {
    let bracket =
        magnitude.bracket().map(|(least, most)| json!({"at_least": least, "at_most": most}));
    object([
        (key, json!(magnitude.exact().map(ToString::to_string))),
        (&format!("{key}_bracket"), json!(bracket)),
    ])
}

pub(crate) fn ladder_json(ladder: &Ladder) -> Object {
    let mut fields = object([
        ("type", json!(ladder.ty.to_string())),
        ("control", json!(ladder.control.to_string())),
        ("control_level", json!(ladder.control.level())),
        ("start", json!(ladder.start.to_string())),
        ("class", json!(ladder.class())),
    ]);
    fields.extend(magnitude_json("lower", ladder.lower()));
    fields.extend(magnitude_json("upper", ladder.upper()));
    let pointwise =
        ladder.pointwise().map(|(least, most)| json!({"at_least": least, "at_most": most}));
    fields.insert("f_bracket".into(), json!(pointwise));
    fields
}

pub(crate) fn json(assessment: &Assessment) -> Value {
    let Assessment { findings, control, .. } = assessment;
    let violation = control.violation.as_ref().map(|violation| {
        let (norm, limit) = (violation.norm.to_string(), violation.limit.to_string());
        json!({"index": violation.index, "norm": norm, "limit": limit})
    });
    let mut fields = object([
        ("bad", json!(assessment.bad())),
        ("controlled", json!(assessment.controlled())),
        ("within", json!(assessment.within())),
        ("shown", shown(assessment.shown(&assessment.ladder))),
        ("length", json!(findings.length)),
        ("scale", json!(assessment.scale)),
        ("r", json!(assessment.claim.r)),
        ("longest_chain", json!(findings.longest_chain)),
        ("least_start", json!(control.least_start.as_ref().map(ToString::to_string))),
        ("violation", json!(violation)),
    ]);
    fields.extend(ladder_json(&assessment.ladder));
    if let Some(tree) = &assessment.tree {
        let mut size = object([("nodes", json!(tree.nodes)), ("degree", json!(tree.degree))]);
        size.extend(magnitude_json("upper", &tree.most));
        size.extend(magnitude_json("tightest_upper", &tree.tightest));
        fields.insert("tree".into(), size.into());
    }
    let sharper = assessment.sharper.iter().map(|Sharper { name, ladder, invariants, .. }| {
        let mut fields =
            object([("name", json!(name)), ("shown", shown(assessment.shown(ladder)))]);
        fields.extend(ladder_json(ladder));
        fields.insert("invariants".into(), json!(invariants));
        fields
    });
    fields.insert("sharper".into(), sharper.collect());
    if let Some(deep) = &assessment.deep {
        let Deep { nodes, whole, length, longest_chain, bad, controlled, within } = *deep;
        let deep = json!({
            "nodes": nodes, "whole": whole, "length": length, "longest_chain": longest_chain,
            "bad": bad, "controlled": controlled, "within": within,
        });
        fields.insert("deep".into(), deep);
    }
    let tightest = assessment.holds().then(|| {
        let ladder = assessment.tightest();
        let seen = json!(assessment.longest_seen());
        let mut pair = object([("seen", seen), ("type", json!(ladder.ty.to_string()))]);
        pair.extend(magnitude_json("upper", ladder.upper()));
        pair
    });
    fields.insert("tightest".into(), json!(tightest));
    fields.insert("notes".into(), json!(assessment.notes));
    fields.into()
}

/// The least bound that the length was shown to respect.
fn shown(shown: Option<Shown>) -> Value {
    match shown {
        Some(Shown::WithinLower) => json!("lower"),
        Some(Shown::WithinUpper) => json!("upper"),
        Some(Shown::Exceeded) | None => Value::Null,
    }
}
