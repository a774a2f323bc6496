//! The answers to an examination, as the contest's output lines and as JSON.

use serde::{Serialize, Serializer};
use serde_json::{Value as Json, json};

use super::text::{counted, listed};
use crate::contest::examination::{Answer, Examination, Value};
use crate::order::Count;

/// The contest's line for a decided formula.
pub(crate) fn line(examination: Examination, answer: &Answer) -> Option<String> {
    let value = match answer.value.as_ref()? {
        Value::Truth(true) => "TRUE".into(),
        Value::Truth(false) => "FALSE".into(),
        Value::Number(n) => n.to_string(),
        Value::Infinite => "+inf".into(),
    };
    let kind = if examination == Examination::StateSpace { "STATE_SPACE" } else { "FORMULA" };
    Some(format!("{kind} {} {value} TECHNIQUES {}", answer.id, techniques(answer).join(" ")))
}

/// A sentence on the formulas that have no line, if there are any.
pub(crate) fn undecided(answers: &[Answer]) -> Option<String> {
    let describe = |answer: &Answer| match answer.interval {
        Some((lower, Count::Omega)) => format!("{} (at least {lower})", answer.id),
        Some((lower, upper)) => format!("{} ({lower} to {upper})", answer.id),
        None => answer.id.clone(),
    };
    let open: Vec<_> =
        answers.iter().filter(|answer| answer.value.is_none()).map(describe).collect();
    let count = counted(open.len(), "formula");
    (!open.is_empty()).then(|| format!("{count} undecided: {}", listed(&open, 16)))
}

/// The JSON object. It is written one formula at a time, since there may be one for each place,
/// and the memory limit may have been reached.
#[derive(Serialize)]
pub(crate) struct Report<'a> {
    examination: &'static str,
    reason: Option<&'a str>,
    #[serde(serialize_with = "formulas")]
    formulas: &'a [Answer],
}

pub(crate) fn json<'a>(
    examination: Examination,
    formulas: &'a [Answer],
    reason: Option<&'a str>,
) -> Report<'a> {
    Report { examination: examination.name(), reason, formulas }
}

fn formulas<S: Serializer>(answers: &[Answer], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(answers.iter().map(formula))
}

fn formula(answer: &Answer) -> Json {
    let value = answer.value.as_ref().map(|value| match value {
        Value::Truth(truth) => json!(truth),
        Value::Number(n) => u64::try_from(n).map_or_else(|_| json!(n.to_string()), |n| json!(n)),
        Value::Infinite => json!(Count::Omega),
    });
    let mut formula = json!({"id": answer.id, "value": value});
    if let Some((lower, upper)) = answer.interval {
        formula["lower"] = json!(lower);
        formula["upper"] = json!((!upper.is_omega() || lower.is_omega()).then_some(upper));
    }
    if let Some(example) = &answer.example {
        formula["example"] = json!(example);
    }
    formula["techniques"] = json!(techniques(answer));
    formula
}

fn techniques(answer: &Answer) -> Vec<&'static str> {
    answer.techniques.iter().map(|technique| technique.name()).collect()
}
